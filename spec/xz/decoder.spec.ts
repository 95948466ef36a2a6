import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { compress as compressLzip, Errno } from 'lzlib-ts';
import { compress, Decoder, decompress } from 'lzlib-ts/xz';
import { bitFlipsOf, concat, machineCode, mixed, randomBytes, text } from '../support/data';
import { drive, readAll, receive } from '../support/drive';
import { sample } from '../support/effort';
import { describeWith, run, useScratchFolders } from '../support/tools';
import { stream, xzPack, xzUnpack, xzVerdicts } from '../support/xz';

const folderWith = useScratchFolders();
const small = text(200);
/** With stretches that xz stores, and long enough to wrap a small dictionary. */
const data = concat(mixed(30_000), randomBytes(130_000), mixed(30_001, 2));
const ODD_SIZES = { writeSizes: [1, 7, 3001, 2, 20_000], readSizes: [3, 5000, 1, 65_536] };

function expectToRead(packed, expected) {
  expect(decompress(packed, { trailing: 'error' })).toHoldBytes(expected);
  expect(drive(new Decoder({ workLimit: 999 }), packed, ODD_SIZES).output).toHoldBytes(expected);
}

describeWith('xz')('what xz writes', () => {
  test.each([
    ...sample(['-0', '-1', '-2', '-3', '-4', '-5', '-6', '-7', '-8', '-9']),
    '-6e',
    ...['none', 'crc32', 'crc64', 'sha256'].map((check) => `-0 --check=${check} --block-size=99999`),
    ...[
      '-0 --block-size=333',
      '-0 -T2 --block-size=50000',
      '-0 --block-list=1,2,3,70000,0',
      '--lzma2=dict=4KiB',
      '--lzma2=dict=96KiB,lp=4,lc=0,pb=4',
    ],
  ])('%s', (flags) => expectToRead(xzPack(data, ...flags.split(' ')), data));

  test('every lc, lp and pb, in streams that follow each other', () => {
    const part = mixed(5001);
    const streams = [];
    for (let lc = 0; lc <= 4; lc++) {
      for (let lp = 0; lc + lp <= 4; lp++) {
        for (let pb = 0; pb <= 4; pb++) streams.push(xzPack(part, `--lzma2=dict=4KiB,lc=${lc},lp=${lp},pb=${pb}`));
      }
    }
    expectToRead(concat(...streams), Buffer.alloc(75 * part.length, part));
  });

  test('chunks of 2 MiB', () => expectToRead(xzPack(Buffer.alloc(4_300_000), '-0'), Buffer.alloc(4_300_000)));

  describe('a real executable', () => {
    const code = machineCode(70_003);
    test.each([
      '--x86',
      '--arm64',
      '--arm',
      '--armthumb',
      '--powerpc',
      '--ia64',
      '--sparc',
      '--delta=dist=4',
      '--x86=start=77 --block-size=10001',
      '--delta --arm64=start=4096 --x86 -Csha256',
    ])('%s', (flags) => expectToRead(xzPack(code, ...flags.split(' '), '--lzma2=preset=0'), code));
  });

  describe('a small file of two streams', () => {
    const [first, second] = [small.subarray(0, 120), small.subarray(120)];
    const file = concat(
      xzPack(first, '-T2', '--block-size=70', '--x86', '--lzma2=preset=0'),
      Buffer.alloc(4),
      xzPack(second, '-0', '-Cnone'),
    );

    test('cut anywhere, gives only right bytes, and the verdict of xz -t', () => {
      const cuts = Array.from({ length: file.length + 1 }, (_, size) => file.subarray(0, size));
      const results = cuts.map((cut) => drive(new Decoder(), cut));
      expect(results.map(({ errno }) => errno === Errno.Ok)).toEqual(xzVerdicts(cuts, folderWith()));
      for (const { errno, message, output } of results) {
        expect(output).toHoldBytes(small.subarray(0, output.length));
        if (errno !== Errno.Ok && !/padding/.test(message)) expect(errno).toBe(Errno.UnexpectedEof);
      }
    });

    test('with any bit flipped, gets the verdict of xz -t, even where trailing data is allowed', () => {
      const flips = sample(bitFlipsOf(file));
      const opens = (bytes) => {
        try {
          return decompress(bytes).length >= 0;
        } catch (error) {
          expect(error.errno).not.toBe(Errno.LibraryError);
          return false;
        }
      };
      expect(flips.map(opens)).toEqual(xzVerdicts(flips, folderWith()));
    });
  });
});

describeWith('xz', 'dpkg-deb')('Debian packages', () => {
  /** The .xz members of an ar archive. */
  function* xzMembers(archive) {
    for (let start = 8; start < archive.length;) {
      const size = Number(archive.toString('latin1', start + 48, start + 58));
      if (archive.toString('latin1', start, start + 16).includes('.xz'))
        yield archive.subarray(start + 60, start + 60 + size);
      start += 60 + size + (size & 1);
    }
  }

  test("one that dpkg-deb builds, and some from apt's cache", () => {
    const cwd = folderWith();
    mkdirSync(join(cwd, 'tree/DEBIAN'), { recursive: true, mode: 0o755 });
    writeFileSync(join(cwd, 'tree/DEBIAN/control'), 'Package: sample\nVersion: 1\nArchitecture: all\n');
    writeFileSync(join(cwd, 'tree/data'), data);
    run('dpkg-deb', ['-Zxz', '--build', 'tree', 'sample.deb'], { cwd });
    const cache = '/var/cache/apt/archives';
    const cached = (existsSync(cache) ? readdirSync(cache) : [])
      .map((name) => join(cache, name))
      .filter((file) => file.endsWith('.deb') && statSync(file).size < 500_000);
    const members = [join(cwd, 'sample.deb'), ...cached.slice(0, 5)].flatMap((file) => [
      ...xzMembers(readFileSync(file)),
    ]);
    expect(members.length).toBeGreaterThanOrEqual(2);
    for (const member of members) expectToRead(member, xzUnpack(member).output);
  });
});

test('a member is a stream, and padding belongs to none', () => {
  const streams = [compress(small), compress(''), stream([{ data: small }, { data: small }])];
  const input = concat(streams[0], Buffer.alloc(70_000), streams[1], streams[2], Buffer.alloc(4));
  for (const sizes of [{}, ODD_SIZES]) {
    expect(drive(new Decoder(), input, sizes)).toMatchObject({
      members: [200, 0, 400].map((dataSize, index) => ({ dataSize, memberSize: streams[index].length })),
      totalIn: input.length,
      totalOut: 600,
    });
  }
});

test('trailing data after padding is reported at its first byte', () => {
  const packed = concat(compress(small), Buffer.alloc(8));
  const input = concat(packed, 'and some more text');
  expect(decompress(input)).toHoldBytes(small);
  expect(() => decompress(input, { trailing: 'error' })).toThrow(
    expect.objectContaining({ errno: Errno.HeaderError, position: packed.length }),
  );
  expect(decompress(concat(packed, [0]), { trailing: 'loose' })).toHoldBytes(small);
});

test('lzip data is named', () => {
  expect(() => decompress(compressLzip(small))).toThrow(/not xz data.*looks like lzip/);
});

test("the cap holds for each block's dictionary", () => {
  const input = stream([
    { data: small, filters: [[0x21, 0]] },
    { data: small, filters: [[0x21, 40]] },
  ]);
  expect(drive(new Decoder({ maxDictionarySize: 2 ** 32 - 2 }), input)).toMatchObject({
    output: small,
    errno: Errno.MemError,
    message: expect.stringContaining('4294967295 is over maxDictionarySize'),
  });
});

test('reset forgets a stream that was left at any byte', () => {
  const packed = stream([{ data: small }, { data: Buffer.from([0, 0, 0xe8, 1]), filters: [[4], [0x21, 0]] }], {
    checkId: 10,
  });
  const decoder = new Decoder();
  for (let size = 0; size < packed.length; size++) {
    decoder.write(packed, 0, size);
    decoder.read(null, 0, 3);
    decoder.reset();
    expect(receive(decoder, packed)).toHoldBytes(concat(small, [0, 0, 0xe8, 1]));
    expect([decoder.errno(), decoder.totalInSize()]).toEqual([Errno.Ok, packed.length]);
    decoder.reset();
  }
});

test.each([
  ['empty blocks and their index', stream(Array(3000).fill({ data: Buffer.alloc(0) }))],
  ['padding', concat(compress(''), Buffer.alloc(60_000))],
])('the work limit holds over %s, which give no data', (_, input) => {
  const decoder = new Decoder({ workLimit: 500 });
  for (let written = 0; !decoder.finished();) {
    written += decoder.write(input, written);
    if (written === input.length) decoder.finish();
    const before = decoder.totalInSize();
    expect(decoder.read(null)).toBe(0);
    expect(decoder.totalInSize() - before).toBeLessThan(1100);
  }
});

test('a read of size 0 works ahead, over many blocks', () => {
  const decoder = new Decoder();
  decoder.write(stream(Array(20).fill({ data: small })));
  expect([decoder.read(null, 0, 0), decoder.dataPosition(), readAll(decoder).length]).toEqual([0, 4000, 4000]);
});
