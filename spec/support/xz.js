// xz as a peer, and .xz streams built field by field, with none of the library's code.
const { createHash } = require('node:crypto');
const { writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { concat } = require('./data');
const { run } = require('./tools');

/** What xz writes for `input`. */
function xzPack(input, ...args) {
  const { status, stdout, stderr } = run('xz', ['-c', '-T1', ...args], { input });
  if (status !== 0) throw new Error(stderr);
  return stdout;
}

/** xz's flag for one of the option `filters`. */
function filterFlag(filter) {
  const { id = filter, start, distance } = filter;
  return `--${id}${distance ? `=dist=${distance}` : start ? `=start=${start}` : ''}`;
}

/** Whether xz finds `input` sound, and the data that it gives. */
function xzUnpack(input, format = 'xz', ...args) {
  const { status, stdout, stderr } = run('xz', ['-dc', '-T1', `--format=${format}`, ...args], { input });
  return { ok: status === 0, output: stdout, message: stderr };
}

/** Whether each of the inputs passes `xz -t`, from one run of it in the empty folder `cwd`. */
function xzVerdicts(inputs, cwd, format = 'xz') {
  const names = inputs.map((_, index) => `case-${index}`);
  names.forEach((name, index) => writeFileSync(join(cwd, name), inputs[index]));
  const failed = new Set(run('xz', ['-t', '-T1', `--format=${format}`, ...names], { cwd }).stderr.match(/case-\d+/g));
  return names.map((name) => !failed.has(name));
}

function littleEndian(value, size) {
  const bytes = Buffer.alloc(8);
  bytes.writeBigUInt64LE(BigInt(value));
  return bytes.subarray(0, size);
}

function crc(bytes, size, polynomial) {
  const ones = 2n ** BigInt(8 * size) - 1n;
  let value = ones;
  for (const byte of bytes) {
    value ^= BigInt(byte);
    for (let bit = 0; bit < 8; bit++) value = (value >> 1n) ^ (value & 1n ? polynomial : 0n);
  }
  return littleEndian(value ^ ones, size);
}

const crc32 = (bytes) => crc(bytes, 4, 0xedb88320n);
const crc64 = (bytes) => crc(bytes, 8, 0xc96c5795d7870f42n);
const CHECKS = { 0: () => [], 1: crc32, 4: crc64, 10: (bytes) => createHash('sha256').update(bytes).digest() };
const withCrc = (bytes) => concat(bytes, crc32(bytes));
const zerosAfter = (size) => Buffer.alloc(-size & 3);

/** A variable-length integer. An array stands for its own bytes. */
function integer(value) {
  if (Array.isArray(value)) return value;
  const rest = BigInt(value) >> 7n;
  return rest ? [Number(BigInt(value) & 127n) | 128, ...integer(rest)] : [Number(value)];
}

const sizeField = (size) => [((size - 1) >> 8) & 0xff, (size - 1) & 0xff];

/** A stored chunk. */
const stored = (data, control = 1) => concat([control, ...sizeField(data.length)], data);

/** An LZMA chunk. `reset` is 0 to 3, as in bits 5 and 6 of its control byte. */
function coded(run, dataSize, { reset = 3, properties = 93, codedSize = run.length } = {}) {
  const control = 0x80 | (reset << 5) | ((dataSize - 1) >> 16);
  return concat([control, ...sizeField(dataSize), ...sizeField(codedSize)], reset >= 2 ? [properties] : [], run);
}

/** A filter is its ID and then its properties. */
function blockHeader({ codedSize, dataSize, filters = [[0x21, 8]], flags = 0, fields, headerPadding = [] }) {
  const sizes = [codedSize, dataSize].filter((size) => size !== undefined);
  const body = concat(
    [flags | (filters.length - 1) | (codedSize === undefined ? 0 : 0x40) | (dataSize === undefined ? 0 : 0x80)],
    fields ?? [
      ...sizes.flatMap(integer),
      ...filters.flatMap(([id, ...rest]) => [...integer(id), rest.length, ...rest]),
    ],
    headerPadding,
  );
  return withCrc(concat([Math.ceil((1 + body.length) / 4)], body, zerosAfter(1 + body.length)));
}

function block(options, checkId) {
  const { data, chunks = data.length > 0 ? [stored(data)] : [], end = [0], padding = 0 } = options;
  const body = concat(blockHeader(options), ...chunks, end);
  const check = options.check ?? CHECKS[checkId](data);
  return {
    bytes: concat(body, zerosAfter(body.length).fill(padding), check),
    record: [body.length + check.length, data.length],
  };
}

/** A stream of blocks, each given as its `data` and any fields to set. Every CRC is right, whatever it covers. */
function stream(blockOptions, options = {}) {
  const { checkId = 1, flags = [0, checkId], footerFlags = flags, editRecords = (records) => records } = options;
  const blocks = blockOptions.map((fields) => block(fields, checkId));
  const records = editRecords(blocks.map(({ record }) => record));
  const list = [0, ...integer(options.count ?? records.length), ...records.flat().flatMap(integer)];
  const index = withCrc(concat(list, zerosAfter(list.length).fill(options.indexPadding ?? 0)));
  const footer = concat(littleEndian((options.indexSize ?? index.length) / 4 - 1, 4), footerFlags);
  const start = concat([0xfd], '7zXZ\0', withCrc(flags));
  return Buffer.concat([start, ...blocks.map(({ bytes }) => bytes), index, concat(crc32(footer), footer, 'YZ')]);
}

/** A copy of an .lzma stream with other header fields. */
function withLzmaHeader(bytes, { properties, dictionarySize, size }) {
  const copy = Buffer.from(bytes);
  if (properties !== undefined) copy[0] = properties;
  if (dictionarySize !== undefined) copy.writeUInt32LE(dictionarySize, 1);
  if (size !== undefined) copy.writeBigInt64LE(BigInt(size), 5);
  return copy;
}

module.exports = {
  coded,
  crc32,
  crc64,
  filterFlag,
  integer,
  stored,
  stream,
  withLzmaHeader,
  xzPack,
  xzUnpack,
  xzVerdicts,
};
