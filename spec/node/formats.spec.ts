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
import { concat, mixed, randomBytes, text } from '../support/data';
import { receive, split } from '../support/drive';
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
  const [input, options] = [randomBytes(3_000_000), { level: 0 }];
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
    expect(String(receive(decoder, stream.read()))).toBe(message);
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

describe('the command', () => {
  const words = text(3000);
  const files = {
    a: words,
    zeros: Buffer.alloc(4096),
    'b.xz': xz.compress(words),
    'cut.xz': xz.compress(words).subarray(0, -9),
    'two.lzma': concat(lzma.compress(words), lzma.compress(words)),
    'both.lz': concat(lzip.compress(words), xz.compress(words)),
    'hollow.xz': concat(xz.compress(''), xz.compress(words)),
  };

  test.each([
    ['-d b.xz', 2, /looks like xz.*--format=xz/s, []],
    ['-l a', 2, /looks like text/, []],
    ['--format=lzip -l b.xz', 2, /looks like xz/, []],
    ['-t two.lzma', 2, /--format=lzma/, []],
    ['-d --format=xz cut.xz', 2, /^[^\n]*input ends[^\n]*\n$/, []],
    ['-d --format=lzma two.lzma', 2, /start of another stream.*--loose-trailing/, []],
    ['-d --loose-trailing --format=lzma two.lzma', 0, /warning.*kept/, ['two']],
    ['-c --format=lzma a b.xz', 1, /only one input/, []],
    ['--format=lzma -o out a b.xz', 1, /only one input/, []],
    ['-o out.xz a', 0, /warning: this is written in the lzip format; for xz, use --format=xz/, ['out.xz']],
    ['--format=xz -o out.lz a', 0, /warning.*--format=lzip/, ['out.lz']],
    ['--format=lzma -o out.tlz a', 0, /^$/, ['out.tlz']],
    ['-t --format=lzma zeros', 2, /not lzma data/, []],
    ['-t --format=lzma b.xz', 2, /--format=xz/, []],
    ['-d --format=auto both.lz', 0, /warning.*kept/, ['both']],
    ['-da --format=lzma two.lzma', 2, /trailing data/, []],
    ['-tvvvv --format=auto hollow.xz', 0, /3000 out.* ok\n$/, []],
    ['--format=xz b.xz', 1, /already has the '.xz' suffix/, []],
    ['-k b.xz', 0, /^$/, ['b.xz.lz']],
    ['--format=gzip a', 1, /must be lzip, xz, lzma or auto/, []],
    ['--format=xz -b100k a', 1, /only for the lzip format/, []],
    ['--format=lzma -l b.xz', 1, /Only lzip and xz/, []],
    ['-B1M -S1M a', 1, /-B cannot/, []],
    ['--fo a -o both.lz', 0, /^$/, []],
    ['--for a -o both.lz', 0, /^$/, []],
  ])('%s', (line, status, message, added) => {
    const cwd = scratchFolder(files);
    expect(shell(cwd, `$Z ${line}`)).toMatchObject({ status, stderr: expect.stringMatching(message) });
    expect(namesIn(cwd)).toEqual([...Object.keys(files), ...added].sort());
  });
});
