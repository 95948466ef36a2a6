import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { compressAsync, createDecompress, decompressAsync } from 'lzlib-ts/node';
import { compress, Decoder, decompress, Encoder } from 'lzlib-ts/lzma';
import { shell } from '../support/command';
import { concat, machineCode } from '../support/data';
import { drive, readAll, receive } from '../support/drive';
import { describeWith, run, useScratchFolders } from '../support/tools';
import { filterFlag, xzPack, xzUnpack } from '../support/xz';

const scratchFolder = useScratchFolders();
const raw = { raw: true, level: 1, dictionarySize: 1 << 16 };
/** It ends within a call, so the x86 filter holds bytes back at the end. */
const program = concat(machineCode(150_001), [0xe8, 0, 0]);
const CHAINS = [['x86'], [{ id: 'arm', start: 8 }], ['ia64'], [{ id: 'delta', distance: 3 }, 'arm64', 'x86']];

describeWith('xz')('against xz', () => {
  test("a call's offset comes back", () => {
    const data = Buffer.from('9090909090e800000000909090909090', 'hex');
    const packed = xzPack(data, '--format=raw', '--x86', '--lzma1=dict=4KiB');
    expect(decompress(packed, { raw: true, dictionarySize: 4096, filters: ['x86'] })).toHoldBytes(data);
  });

  test.each(CHAINS.map((filters) => [filters]))('%j, however the input and output are cut', (filters) => {
    const flags = [...filters.map(filterFlag), '--lzma1=preset=0,dict=64KiB'];
    const theirs = xzPack(program, '--format=raw', ...flags);
    const ours = compress(program, { ...raw, filters });
    expect(xzUnpack(ours, 'raw', ...flags)).toMatchObject({ ok: true, output: program });
    const options = { ...raw, filters, workLimit: 300 };
    const chunking = { writeSizes: [1, 2, 9, 7000], readSizes: [1, 2, 9, 7000] };
    expect(drive(new Encoder(options), program, chunking).output).toHoldBytes(ours);
    for (const size of [undefined, program.length])
      expect(drive(new Decoder({ ...options, size }), theirs, chunking)).toMatchObject({ errno: 0, output: program });
  });

  test.each([{ level: 6 }, { level: 5, dictionarySize: 1 << 18 }, { level: 0, size: 3 * program.length }])(
    'behind an .lzma header, with %j',
    async (settings) => {
      const [data, filters] = [concat(program, program, program), ['x86']];
      const packed = compress(data, { ...settings, filters });
      const filtered = xzUnpack(xzPack(data, '--format=raw', '--x86', '--lzma2=preset=0'), 'raw', '--lzma2').output;
      expect(xzUnpack(packed, 'lzma').output).toHoldBytes(filtered);
      expect(decompress(packed, { filters })).toHoldBytes(data);
      expect(await compressAsync(data, { ...settings, filters, format: 'lzma' })).toHoldBytes(packed);
      expect(await decompressAsync(packed, { filters, format: 'lzma' })).toHoldBytes(data);
      expect(await buffer(createDecompress({ filters, format: 'auto' }).end(packed))).toHoldBytes(data);
    },
  );
});

describeWith('7z')('from 7z', () => {
  test('a payload behind BCJ, which has a size and no marker', () => {
    const cwd = scratchFolder({ program });
    expect(run('7z', ['a', '-m0=BCJ', '-m1=LZMA:d=64k', 'a.7z', 'program'], { cwd }).status).toBe(0);
    const payload = readFileSync(join(cwd, 'a.7z')).subarray(32);
    expect(decompress(payload, { ...raw, filters: ['x86'], size: BigInt(program.length) })).toHoldBytes(program);
  });
});

test('with a size and no marker, the bytes held back come out with no finish, and again after reset', () => {
  const options = { ...raw, filters: ['x86'], size: program.length };
  const [packed, decoder] = [compress(program, options), new Decoder(options)];
  receive(decoder, packed.subarray(0, 1000));
  decoder.reset();
  expect(receive(decoder, packed)).toHoldBytes(program);
  expect(decoder.totalOutSize()).toBe(program.length);
});

test('a read works at most 64 KiB ahead, and a cut stream gives only right bytes', () => {
  const filters = ['x86'];
  const decoder = new Decoder({ filters });
  decoder.write(compress(Buffer.alloc(500_000), { filters }));
  decoder.read(null, 0, 0);
  expect(decoder.totalOutSize()).toBeLessThanOrEqual(1 << 16);
  expect(readAll(decoder)).toHaveLength(500_000);
  const start = decompress(compress(program, { filters, level: 0 }).subarray(0, 9000), { filters, partial: true });
  expect(start.length).toBeGreaterThan(9000);
  expect(start).toHoldBytes(program.subarray(0, start.length));
});

test.each(['-c data', '-cd data.lzma'])('the command refuses filters for .lzma, with %s', (args) => {
  const cwd = scratchFolder({ data: program, 'data.lzma': compress('data') });
  expect(shell(cwd, `$Z --format=lzma --x86 ${args}`)).toMatchObject({
    status: 1,
    stdout: concat(),
    stderr: expect.stringContaining('--format=xz'),
  });
});
