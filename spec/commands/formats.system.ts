import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as lzip from 'lzlib-ts';
import * as lzma from 'lzlib-ts/lzma';
import * as xz from 'lzlib-ts/xz';
import { namesIn, shell } from '../support/command';
import { concat, text } from '../support/data';
import { useScratchFolders } from '../support/tools';

const scratchFolder = useScratchFolders();

describe('with the other formats', () => {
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

describe("with xz's flags", () => {
  const data = text(3000);

  test.each([
    ['--x86', /need --format=xz/],
    ['--format=xz --check=md5', /check must be/],
    ['--format=xz --arm=start=1', /multiple of 4/],
    ['--format=xz --delta=4', /takes dist=N/],
  ])('it refuses %s', (flags, message) => {
    expect(shell(scratchFolder({ data }), `$Z ${flags} data`)).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(message),
    });
  });

  test('it keeps its abbreviations', () => {
    expect(shell(scratchFolder({ data: 'hi' }), '$Z --s --b data | $Z --de --le --lo').stdout).toHoldBytes('hi');
  });

  test("it writes a named file's size in an .lzma header", () => {
    const cwd = scratchFolder({ data });
    shell(cwd, '$Z -0k --format=lzma data; $Z -0 --format=lzma < data > piped');
    expect(['data.lzma', 'piped'].map((name) => readFileSync(join(cwd, name)).readBigInt64LE(5))).toEqual([
      BigInt(data.length),
      -1n,
    ]);
  });
});
