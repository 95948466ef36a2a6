// Walks the table of options. Each cell is tried on a call of its kind: with the option, and without.
import { createHash } from 'node:crypto';
import { Worker } from 'node:worker_threads';
import * as lzip from 'lzlib-ts';
import * as lzma from 'lzlib-ts/lzma';
import * as node from 'lzlib-ts/node';
import { salvage } from 'lzlib-ts/recover';
import { trainPreset } from 'lzlib-ts/train';
import * as web from 'lzlib-ts/web';
import * as xz from 'lzlib-ts/xz';
import { Bit, CallKind, optionTable } from '../../lib/polling/option-table';
import { PollingCoder } from '../../lib/polling/polling-coder';
import { concat, text, withByte } from '../support/data';
import { drive, flushedStream, readAll, split } from '../support/drive';
import { sample } from '../support/effort';
import { wireOf } from '../support/message-wire';
import { runThrough } from '../support/stream-ends';

const FORMATS = { lzip, xz, lzma };
const BITS = { lzip: Bit.Lzip, xz: Bit.XzFile, lzma: Bit.Other };
const data = concat(text(4500), text(4500));
const streamClass = (format, suffix) => Object.entries(FORMATS[format]).find(([name]) => name.endsWith(suffix))[1];

/** A polled coder's result, with its failure thrown as the other calls throw theirs. */
function resultOf(coder, run) {
  if (coder.errno() === lzip.Errno.BadArgument) throw new RangeError(coder.errorMessage());
  const { output, errno = 0, message } = run(coder);
  if (errno) throw new lzip.LzipError(message, errno, 0);
  return output;
}

async function through(stream, chunks, { onStream }) {
  await onStream?.(stream, chunks);
  const { chunks: output, error } = await runThrough(stream, chunks);
  if (error) throw error;
  return concat(...output);
}

const sourceOf = (bytes, { onRead }) => ({
  size: bytes.length,
  read: (buffer, position) => (onRead?.(), concat(bytes).copy(buffer, 0, position)),
});
const halves = (bytes) => split(bytes, Math.ceil(bytes.length / 2));
const asFile = (format, options, bytes) => FORMATS[format].compress(bytes, options);
const asFrame = (_, options, bytes) => new lzip.MessageEncoder(options).encode(bytes);
const asWire = (_, options, bytes) => wireOf([bytes], options);
const secondFrame = ((encoder) => (encoder.encode(data), encoder.encode(data)))(new lzip.MessageEncoder());
const twice = (coder, method, inputs) => concat(...inputs.map((input) => coder[method](input)));
const sendOne = (encoder, bytes) => ({ output: (encoder.write(bytes), encoder.endMessage(), readAll(encoder)) });

/** For each column: how to make the call, and for one that decodes, how to make its input. */
const CALLS = {
  Encoder: [(f, o, input) => resultOf(new FORMATS[f].Encoder(o), (coder) => drive(coder, input))],
  CompressionStream: [(f, o, input, spy) => through(new (streamClass(f, 'CompressionStream'))(o), halves(input), spy)],
  CreateCompress: [(format, o, input, spy) => through(spy.host.createCompress({ format, ...o }), halves(input), spy)],
  Decoder: [(f, o, input) => resultOf(new FORMATS[f].Decoder(o), (coder) => drive(coder, input)), asFile],
  Decompress: [(f, o, input) => FORMATS[f].decompress(input, o), asFile],
  DecompressionStream: [
    (f, o, input, spy) => through(new (streamClass(f, 'DecompressionStream'))(o), [input], spy),
    asFile,
  ],
  CreateDecompress: [
    (format, o, input, spy) => through(spy.host.createDecompress({ format, ...o }), [input], spy),
    asFile,
  ],
  ReadIndex: [(f, o, input, spy) => JSON.stringify(FORMATS[f].readIndex(sourceOf(input, spy), o)), asFile],
  DecompressRange: [(f, o, input, spy) => FORMATS[f].decompressRange(sourceOf(input, spy), 0, Infinity, o), asFile],
  OpenReader: [
    async (f, o, input, spy) => (await FORMATS[f].openReader(sourceOf(input, spy), o)).read(0, Infinity),
    asFile,
  ],
  Recover: [(_, o, input) => salvage(input, o).data, asFile],
  TrainPreset: [(_, o, input) => trainPreset([input.subarray(0, 200)], o)],
  MessageEncoder: [(_, o, input) => twice(new lzip.MessageEncoder(o), 'encode', [input, input])],
  MessageStreamEncoder: [(_, o, input) => resultOf(new lzip.MessageStreamEncoder(o), (coder) => sendOne(coder, input))],
  CreateMessageCompress: [(_, o, input, spy) => through(spy.host.createMessageCompress(o), halves(input), spy)],
  OneMessage: [(_, o, input) => new lzip.MessageEncoder().encode(input, o)],
  MessageDecoder: [(_, o, input) => twice(new lzip.MessageDecoder(o), 'decode', [input, secondFrame]), asFrame],
  MessageStreamDecoder: [
    (_, o, input) => resultOf(new lzip.MessageStreamDecoder(o), (coder) => drive(coder, input)),
    asWire,
  ],
  CreateMessageDecompress: [(_, o, input, spy) => through(spy.host.createMessageDecompress(o), [input], spy), asWire],
};

const isFile = (call) => CallKind[call] <= CallKind.Recover;
const hasIndex = (call) => CallKind[call] >= CallKind.ReadIndex && CallKind[call] <= CallKind.OpenReader;
const formatsOf = (call) =>
  hasIndex(call) ? ['lzip', 'xz'] : CallKind[call] < CallKind.Recover ? Object.keys(FORMATS) : ['lzip'];

/** Each of these watches for an effect that does not show in the output, and returns how to measure it. */
const countReads = () => {
  const { mock } = jest.spyOn(PollingCoder.prototype, 'read');
  return () => mock.calls.length;
};
const countReadsOnFastClock = (_, time = 0) => (
  jest.spyOn(performance, 'now').mockImplementation(() => (time += 1e-3)),
  countReads()
);
const countJobs = () => {
  const { mock } = jest.spyOn(Worker.prototype, 'postMessage');
  return () => mock.calls.length > 0;
};
function countSourceReads(spy, count = 0) {
  spy.onRead = () => count++;
  return () => count;
}
function measureBuffer(spy, size) {
  spy.onStream = (stream) =>
    (size = stream.pipe ? [stream.readableHighWaterMark, stream.writableHighWaterMark] : webLimit());
  const { mock } = jest
    .spyOn(globalThis, 'ReadableStream')
    .mockImplementation((...args) => new RealReadableStream(...args));
  const webLimit = () => mock.calls[0][1].highWaterMark;
  return () => size;
}
const RealReadableStream = ReadableStream;
const onProgress = jest.fn();

const RAW = { raw: true, dictionarySize: 1 << 16 };
const onlyRaw = (call) => (isFile(call) && !hasIndex(call) && call !== 'Recover' ? { format: 'lzma', base: RAW } : {});
const decodes = (call) => CALLS[call].length > 1;
const ofRawDecoder = (value) => (call) => ({ value, ...(decodes(call) && onlyRaw(call)) });

/**
 * How to try each option: a `value`, and whatever it needs to have an effect. That may be a `format`, `base` options,
 * other `data`, a way to `spoil` the input, or something to `watch`.
 */
const TRIALS = {
  format: { value: 'xz', refusedValue: 'auto' },
  raw: { value: true, base: { dictionarySize: 1 << 16 } },
  filters: ofRawDecoder(['delta']),
  lc: ofRawDecoder(0),
  lp: ofRawDecoder(1),
  pb: ofRawDecoder(0),
  check: { value: 'sha256' },
  blockSize: { value: 4096 },
  memberSize: { value: 4096, data: text(20_000) },
  preset: { value: data.subarray(0, 500) },
  // The formats that have checksums imply `true`.
  checksum: { value: true, refusedValue: 'crc32' },
  frames: (call) => ({ value: isFile(call) ? 'compact' : 'lzlib' }),
  independent: { value: true },
  compress: { value: false },
  singleMember: { value: true, spoil: (input) => concat(input, input) },
  level: { value: 0 },
  matchLenLimit: { value: 5 },
  dictionarySize: ofRawDecoder(4096),
  size: ofRawDecoder(100),
  bulk: (call) => ({
    value: call === 'Encoder',
    base: { level: 5, dictionarySize: 140_000 },
    ...(CallKind[call] <= CallKind.CreateCompress && { data: concat(text(100_000), Buffer.alloc(220_000)) }),
  }),
  flushEachChunk: { value: true },
  flush: { value: 2 },
  // Only a member with many flushes has to be decoded to be indexed.
  maxDictionarySize: (call) => ({
    value: 4096,
    ...(call === 'ReadIndex' && { spoil: () => flushedStream(new lzip.Encoder(), split(text(50), 1)) }),
  }),
  maxOutputSize: { value: 10 },
  maxOutputLength: { value: 10 },
  maxMessageSize: { value: 10 },
  legacy: (call) => ({ value: true, spoil: isFile(call) ? (input) => withByte(input, 6, 1) : undefined }),
  trailing: { value: 'error', spoil: (input) => concat(input, 'trailing text') },
  partial: { value: true, spoil: (input) => input.subarray(0, -2) },
  index: { value: lzip.readIndex(lzip.compress(data)), watch: countSourceReads },
  workLimit: { value: 100, watch: countReads },
  timeLimit: { value: 1e-3, base: { workLimit: Infinity }, watch: countReadsOnFastClock },
  onProgress: { value: onProgress, watch: () => () => onProgress.mock.calls.length > 0 },
  signal: { value: AbortSignal.abort() },
  highWaterMark: { value: 100, watch: measureBuffer },
  hibernateAfter: { value: 0 },
  threads: { value: 1, watch: countJobs },
  pieceSize: { value: 8192, base: { threads: 1 } },
  workerUrl: { value: '', host: web },
};

const trialOf = (name, call) => (typeof TRIALS[name] === 'function' ? TRIALS[name](call) : TRIALS[name]);

/** Makes a call, and tells all that can be seen of it. */
async function observe(
  call,
  format,
  options,
  { data: bytes = data, base, spoil = (input) => input, watch, host = node },
) {
  const [run, pack] = CALLS[call];
  const input = pack ? spoil(pack(format, base, bytes)) : bytes;
  const spy = { host };
  onProgress.mockClear();
  // Where the real clock counted, the number of reads would vary.
  jest.spyOn(Date, 'now').mockReturnValue(0);
  jest.spyOn(performance, 'now').mockReturnValue(0);
  const measure = watch?.(spy);
  try {
    const output = await run(format, { ...base, ...options }, input, spy);
    return { output: createHash('md5').update(concat(output)).digest('hex'), effect: measure?.() };
  } catch ({ name, message }) {
    return { name, message };
  } finally {
    jest.restoreAllMocks();
  }
}

describe.each(Object.entries(optionTable()))('%s', (name, row) => {
  const [harmless, others] = [true, false].map((is) =>
    Object.keys(CALLS).filter((call) => !row[CallKind[call]] === is),
  );

  // Training is slow, so its harmless options are tried together, below.
  test.each([...others, ...sample(harmless.filter((call) => call !== 'TrainPreset'))])('on %s', async (call) => {
    const cell = row[CallKind[call]];
    const trial = trialOf(name, call);
    const [refused, accepted] = [true, false].map((is) =>
      formatsOf(call).filter((format) => !!(cell & BITS[format]) === is),
    );
    for (const format of refused) {
      expect(await observe(call, format, { [name]: trial.refusedValue ?? trial.value }, {})).toEqual({
        name: 'RangeError',
        message: expect.stringMatching(`^${name} (needs|must be)`),
      });
    }
    if (accepted.length === 0) return;
    const format = trial.format ?? accepted[0];
    const without = await observe(call, format, {}, trial);
    const withIt = await observe(call, format, { [name]: trial.value }, trial);
    if (cell & Bit.Obeyed) expect(withIt).not.toEqual(without);
    else expect(withIt).toEqual(without);
    if (name !== 'workerUrl') expect([without.name, withIt.name]).not.toContain('RangeError');
  });
});

test('the options that are harmless on TrainPreset change nothing', async () => {
  const names = Object.entries(optionTable()).flatMap(([name, row]) => (row[CallKind.TrainPreset] ? [] : name));
  const options = Object.fromEntries(names.map((name) => [name, trialOf(name, 'TrainPreset').value]));
  expect(await observe('TrainPreset', 'lzip', options, {})).toEqual(await observe('TrainPreset', 'lzip', {}, {}));
});
