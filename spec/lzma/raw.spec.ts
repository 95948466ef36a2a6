import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { promisify } from 'node:util';
import * as lzip from 'lzlib-ts';
import * as lzma from 'lzlib-ts/lzma';
import { compressAsync, createCompress, createDecompress, decompressAsync } from 'lzlib-ts/node';
import * as xz from 'lzlib-ts/xz';
import { concat, mixed, periodic, records, text } from '../support/data';
import { drive, receive } from '../support/drive';
import { LEVELS, sample } from '../support/effort';
import { readBuffered } from '../support/stream-ends';
import { describeWith, run, useScratchFolders } from '../support/tools';
import { xzPack, xzUnpack } from '../support/xz';

const scratchFolder = useScratchFolders();
const data = concat(text(2500), records(2000), mixed(3500));
const raw = { raw: true, dictionarySize: 5000 };
const upTo = (last) => [...Array(last + 1).keys()];
const SHAPES = upTo(4).flatMap((lc) => upTo(4 - lc).flatMap((lp) => upTo(4).map((pb) => ({ lc, lp, pb }))));

describeWith('xz')('against xz', () => {
  test.each(sample(SHAPES).map((shape, at) => ({ ...shape, level: at % 10 })))(
    '%j, in every container and in none',
    (options) => {
      const settings = `dict=5000,lc=${options.lc},lp=${options.lp},pb=${options.pb}`;
      for (const [format, entry, flag] of [
        ['lzma', lzma, `--lzma1=${settings}`],
        ['xz', xz, `--lzma2=${settings}`],
      ]) {
        const ours = entry.compress(data, { ...options, ...raw });
        expect(xzUnpack(ours, 'raw', flag)).toMatchObject({ ok: true, output: data });
        expect(entry.decompress(xzPack(data, '--format=raw', flag), { ...options, ...raw })).toHoldBytes(data);
        expect(xzUnpack(entry.compress(data, options), format)).toMatchObject({ ok: true, output: data });
      }
      expect(lzma.readProperties(lzma.compress('', options))).toMatchObject({
        lc: options.lc,
        lp: options.lp,
        pb: options.pb,
      });
    },
  );

  test.each(LEVELS)('level %i keeps its properties as its window slides, and in blocks', (level) => {
    const long = concat(records(20_001), mixed(300_000), text(20_000));
    const options = { lc: 1, lp: 3, pb: 4, level, ...(level > 0 && { dictionarySize: level % 2 ? 4096 : 140_000 }) };
    expect(xzUnpack(xz.compress(long, options)).output).toHoldBytes(long);
  });
});

describeWith('7z')('from 7z', () => {
  function archive(name, ...args) {
    const cwd = scratchFolder({ data });
    expect(run('7z', ['a', ...args, name, 'data'], { cwd }).status).toBe(0);
    return readFileSync(join(cwd, name));
  }

  test.each(['lc=3', 'lc=8:lp=4:pb=4', 'lc=8:eos=off', 'lc=5:lp=1:pb=0:eos=off'])('a zip entry with %s', (settings) => {
    const zip = archive('a.zip', `-mm=LZMA:${settings}`);
    const payload = zip.subarray(30 + zip.readUInt16LE(26) + zip.readUInt16LE(28)).subarray(0, zip.readUInt32LE(18));
    const [properties, stream] = [payload.subarray(4, 9), payload.subarray(9)];
    const options = { raw: true, ...lzma.readProperties(properties), size: zip.readUInt32LE(22) };
    expect(options.lc).toBe(Number(settings[3]));
    expect(lzma.writeProperties(options)).toHoldBytes(properties);
    expect(lzma.decompress(stream, options)).toHoldBytes(data);
    expect(drive(new lzma.Decoder(options), stream, { writeSizes: [300] }).output).toHoldBytes(data);
    const header = concat(properties, BigUint64Array.of(BigInt(data.length)).buffer);
    expect(lzma.decompress(concat(header, stream))).toHoldBytes(data);
  });

  test.each([
    [lzma, ['-m0=LZMA:lc=6'], { lc: 6, size: data.length }],
    [xz, ['-m0=LZMA2'], {}],
    [xz, ['-m0=ARMT', '-m1=LZMA2'], { filters: ['armthumb'] }],
  ])('a .7z payload %#', (entry, args, options) => {
    // The payload follows a header of 32 bytes, and the archive's table follows that.
    expect(
      entry.decompress(archive('a.7z', ...args).subarray(32), { raw: true, dictionarySize: 1 << 20, ...options }),
    ).toHoldBytes(data);
  });
});

test('a large model and a small one take turns', () => {
  const shapes = [{ lc: 8, lp: 4 }, {}];
  // Zeros decode to zeros in any model.
  const inputs = [Buffer.alloc(3000), lzma.compress(data, raw)];
  const decoders = shapes.map((shape) => new lzma.Decoder({ ...raw, ...shape }));
  const outputs = [[], []];
  for (let start = 0; start < inputs[1].length; start += 1000) {
    for (const side of [0, 1]) outputs[side].push(receive(decoders[side], inputs[side].subarray(start, start + 1000)));
  }
  expect(new Set(concat(...outputs[0]))).toEqual(new Set([0]));
  expect(concat(...outputs[1])).toHoldBytes(data);
});

test('with size, raw LZMA ends there, with or without a marker', () => {
  for (const input of [data, concat()]) {
    const options = { ...raw, size: input.length };
    const [marked, bare] = [lzma.compress(input, raw), lzma.compress(input, options)];
    expect(bare.length).toBeLessThan(marked.length);
    for (const stream of [marked, bare])
      expect(lzma.decompress(stream, { ...options, trailing: 'error' })).toHoldBytes(input);
    expect(() => lzma.decompress(bare, raw)).toThrow(/input ends/);
    expect(() => lzma.decompress(marked, { ...raw, size: input.length + 1 })).toThrow(/ends after/);
  }
});

describe.each(Object.entries({ lzma, xz }))('raw %s', (format, { compress, Decoder, decompress }) => {
  const packed = compress(data, raw);

  test.each([0, 2])('passes the Node entry, with %i threads', async (threads) => {
    const options = { ...raw, format, threads };
    expect(await compressAsync(data, options)).toHoldBytes(packed);
    expect(await buffer(createCompress(options).end(data))).toHoldBytes(packed);
    expect(await buffer(createDecompress(options).end(packed))).toHoldBytes(data);
    expect(await decompressAsync(await compressAsync('', options), options)).toHaveLength(0);
  });

  test('leaves what follows it unused', () => {
    const decoder = new Decoder(raw);
    expect(receive(decoder, concat(packed, '\0\0\0\0next'))).toHoldBytes(data);
    expect(decoder.unusedInput()).toHoldBytes('\0\0\0\0next');
    expect(decompress(concat(packed, compress(data)), raw)).toHoldBytes(data);
  });

  test.each([
    [{ raw: true }, /needs dictionarySize/],
    [{ raw: 1 }, /raw must be true or false/],
    [{ ...raw, dictionarySize: -1 }, /dictionarySize must be/],
  ])('names what is wrong with %j', (options, message) => {
    expect(() => decompress(packed, options)).toThrow(message);
    expect(new Decoder(options).errno()).toBe(lzip.Errno.BadArgument);
  });

  test.each([
    [{ lc: 5 }, /lc must be/],
    [{ lp: 2 }, /lc \+ lp must be 4 or less/],
    [{ pb: 5 }, /pb must be/],
  ])('is not written with %j', (options, message) => {
    expect(() => compress(data, options)).toThrow(message);
  });
});

test.each([0, 2])('a flush of raw LZMA2 delivers all, with %i threads', async (threads) => {
  const [stream, decoder] = [createCompress({ ...raw, format: 'xz', threads }), new xz.Decoder(raw)];
  for (const message of ['one', 'two']) {
    stream.write(message);
    await promisify(stream.flush).call(stream);
    expect(String(receive(decoder, readBuffered(stream)))).toBe(message);
  }
  expect(await buffer(stream.end())).toHoldBytes([0]);
});

test.each([lzma, xz])('a raw level 0 encoder reaches no further than its dictionarySize', ({ compress }) => {
  const options = { raw: true, level: 0, dictionarySize: 65535 };
  const [reached, beyond] = [65535, 65536].map((period) => compress(periodic(130_000, period), options).length);
  expect(reached).toBeLessThan(70_000);
  expect(beyond).toBeGreaterThan(130_000);
});

describe.each([lzma, xz])("a raw stream's size %#", ({ compress, decompress }) => {
  const packed = compress(data, { ...raw, size: BigInt(data.length) });

  test('may be a bigint', () => {
    expect(decompress(packed, { ...raw, size: BigInt(data.length) })).toHoldBytes(data);
  });

  test.each([0, 5000, data.length - 1, data.length + 1000])('is an error where %i is wrong', (size) => {
    expect(() => decompress(packed, { ...raw, size })).toThrow(lzip.LzipError);
  });

  test('no error speaks of a header or a block', () => {
    const marked = compress(data, raw);
    const inputs = [concat(), marked, marked.subarray(0, 3), marked.subarray(0, -9), concat([2], marked)];
    for (const input of inputs)
      for (const size of [7, data.length + 1])
        expect(() => decompress(input, { ...raw, size })).toThrow(/^(?!.*(header|block))/);
  });
});

test('bad properties, and raw where there is none, are named', async () => {
  expect(() => lzma.readProperties(concat([93, 0, 0]))).toThrow(/5 bytes/);
  expect(() => lzma.readProperties(concat([225, 0, 0, 1, 0]))).toThrow(/properties byte 225/);
  expect(() => lzma.writeProperties({})).toThrow(/dictionarySize must be/);
  expect(() => lzma.decompress(data, { ...raw, lc: 9 })).toThrow(/lc must be an integer from 0 to 8/);
  expect(() => lzip.compress(data, raw)).toThrow(/raw needs the format/);
  await expect(decompressAsync(data, { ...raw, format: 'auto' })).rejects.toThrow(/raw needs the format/);
});
