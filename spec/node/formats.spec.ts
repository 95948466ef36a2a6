import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { promisify } from 'node:util';
import * as lzip from 'lzlib-ts';
import * as lzma from 'lzlib-ts/lzma';
import { compressAsync, createCompress, createDecompress, decompressAsync } from 'lzlib-ts/node';
import * as xz from 'lzlib-ts/xz';
import { namesIn, shell } from '../support/command';
import { concat, mixed, randomBytes } from '../support/data';
import { receive, split } from '../support/drive';
import { readBuffered } from '../support/stream-ends';
import { describeWith, run, useScratchFolders } from '../support/tools';

const scratchFolder = useScratchFolders();
const data = mixed(100_000);
const through = (stream, pieces) => buffer(Readable.from(pieces).pipe(stream));

describe.each(Object.entries({ lzip, xz, lzma }))('%s', (format, { compress, decompress }) => {
  const packed = compress(data);

  test.each([0, 2])('is written and read, by name and by auto, with %i threads', async (threads) => {
    for (const input of [data, concat()]) {
      const written = await compressAsync(input, { format, threads });
      expect(decompress(written)).toHoldBytes(input);
      expect(await through(createCompress({ format, threads }), split(input, 999))).toHoldBytes(written);
      if (threads === 0 || format !== 'xz') expect(written).toHoldBytes(compress(input));
    }
    const pieces = [...split(packed.subarray(0, 20), 1), packed.subarray(20)];
    for (const name of [format, 'auto']) {
      expect(await decompressAsync(packed, { format: name, threads })).toHoldBytes(data);
      expect(await through(createDecompress({ format: name, threads }), pieces)).toHoldBytes(data);
    }
  });

  test('auto keeps the limits and the errors', async () => {
    const cut = packed.subarray(0, 5000);
    const error = await decompressAsync(cut, { format: 'auto' }).catch((caught) => caught);
    expect(() => decompress(cut)).toThrow(error.message);
    for (const limit of [{ maxOutputSize: 9 }, { maxDictionarySize: 4096 }])
      await expect(decompressAsync(packed, { format: 'auto', ...limit })).rejects.toMatchObject({
        code: 'LZ_mem_error',
      });
  });
});

test('auto names what it cannot read', async () => {
  await expect(decompressAsync(concat('BZh91AY&SY......'), { format: 'auto' })).rejects.toThrow(
    /not lzip, xz or .lzma.*bzip2/,
  );
  expect(() => createDecompress({ format: 'gzip' })).toThrow(
    "format must be 'lzip', 'xz', 'lzma' or 'auto', not 'gzip'",
  );
});

test('lzma streams through one worker, whatever its size, and refuses a flush', async () => {
  const [input, options] = [Buffer.alloc(3_000_000, randomBytes(50_000)), { level: 0 }];
  const stream = createCompress({ ...options, format: 'lzma', threads: 2 });
  expect(() => stream.flush()).toThrow(/no flush/);
  expect(await through(stream, split(input, 65_536))).toHoldBytes(lzma.compress(input, options));
  expect(() => createCompress({ format: 'lzma', flushEachChunk: true })).toThrow(RangeError);
});

test.each([0, 2])('a flush of xz is decodable, with %i threads', async (threads) => {
  const [stream, decoder] = [createCompress({ format: 'xz', threads }), new xz.Decoder()];
  for (const message of ['one', 'two']) {
    stream.write(message);
    await promisify(stream.flush).call(stream);
    expect(String(receive(decoder, readBuffered(stream)))).toBe(message);
  }
});

describeWith('xz')('against xz', () => {
  test('threads write one stream of many blocks, with their sizes, whatever their number', async () => {
    const options = { format: 'xz', pieceSize: 30_000, check: 'sha256' };
    const packed = await compressAsync(data, options);
    expect(await through(createCompress({ ...options, threads: 3 }), split(data, 7000))).toHoldBytes(packed);
    const cwd = scratchFolder({ 'a.xz': packed });
    expect(run('xz', ['-cdT2', 'a.xz'], { cwd }).stdout).toHoldBytes(data);
    const listing = String(run('xz', ['-lvv', '--robot', 'a.xz'], { cwd }).stdout);
    expect(listing).toMatch(/^file\t1\t4\t.*SHA-256/m);
    expect(listing.match(/^block.*\tcu\t/gm)).toHaveLength(4);
  });

  test.each([
    ['$Z --format=xz a', 'a.xz', 'xz -d a.xz'],
    ['$Z --form xz -n2 -B30k a', 'a.xz', 'xz -d a.xz'],
    ['$Z --format=lzma -n2 a', 'a.lzma', 'xz -d a.lzma'],
    ['xz a', 'a.xz', '$Z -d --format=xz a.xz'],
    ['xz -Flzma a', 'a.lzma', '$Z -d --format=lzma a.lzma'],
    ['xz -Flzma a', 'a.lzma', '$Z -dn2 --format=auto a.lzma'],
    ['xz a; mv a.xz a.txz', 'a.txz', '$Z -d --format=auto a.txz && mv a.tar a'],
    ['$Z --format=auto a', 'a.lz', '$Z -d --format=auto a.lz'],
  ])('%s makes %s, and %s restores it', (there, name, back) => {
    const cwd = scratchFolder({ a: data });
    expect([shell(cwd, there).status, namesIn(cwd)]).toEqual([0, [name]]);
    expect([shell(cwd, back).status, namesIn(cwd)]).toEqual([0, ['a']]);
    expect(readFileSync(join(cwd, 'a'))).toHoldBytes(data);
  });
});
