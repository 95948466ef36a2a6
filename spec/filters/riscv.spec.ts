import { compress, Decoder, decompress, Encoder } from 'lzlib-ts/xz';
import { shell } from '../support/command';
import { concat, seeded } from '../support/data';
import { drive } from '../support/drive';
import { sample } from '../support/effort';
import { describeWithNewXz, run, useScratchFolders } from '../support/tools';

const scratchFolder = useScratchFolders();
const raw = { raw: true, level: 1, dictionarySize: 1 << 16 };
const filter = (data, filters) => decompress(compress(data, { ...raw, filters }), raw);
const unfilter = (data, filters) => decompress(compress(data, raw), { ...raw, filters });

/** Calls, pairs, data that looks like a packed pair, and near misses of each, at every even alignment. */
function crowded(count, seed) {
  const next = seeded(seed);
  const random = () => next(2 ** 32);
  const words = (...values) => Buffer.from(Uint32Array.from(values).buffer);
  const auipc = (register) => (random() & ~0xfff) | (register << 7) | 0x17;
  const kinds = [
    () => words((random() & ~0xfff) | [0x0ef, 0x2ef, 0x06f, 0x1ef][next(4)]),
    (register) => words(auipc(register), (random() & ~(31 << 15)) | (register << 15) | (next(4) ? 3 : 0)),
    (register) => words((random() & 0x07ffc000) | (register << 27) | 0x3117, random()),
    (register) => words(auipc(register)),
    () => words(random()).subarray(2),
  ];
  return concat(...Array.from({ length: count }, () => kinds[next(kinds.length)](next(2) ? next(4) : next(32))));
}

test('converts a call, a pair, and data that looks packed, as XZ Utils 5.8 does', () => {
  const data = Buffer.from('eff05fe1010097523412e780c2fe17f1ab2878563412ef02c07f0100010001000100', 'hex');
  const filters = [{ id: 'riscv', start: 0x12346 }];
  const filtered = Buffer.from('ef0090ad010017710e281235733897523412bf8a8267ef0295ac0100010001000100', 'hex');
  expect(filter(data, filters)).toHoldBytes(filtered);
  expect(unfilter(filtered, filters)).toHoldBytes(data);
});

test('a start offset must be even', () => {
  expect(() => compress('', { filters: [{ id: 'riscv', start: 1 }] })).toThrow(/multiple of 2/);
});

describeWithNewXz()('against xz', () => {
  const xz = (input, ...args) => run(process.env.NEW_XZ, ['-c', '-T1', ...args], { input }).stdout;

  test.each(sample([0, 2, 0xf_fffe, 2 ** 32 - 1002, 2 ** 31 - 400]))('from the start offset %i', (start) => {
    const [filters, flags] = [[{ id: 'riscv', start }], [`--riscv=start=${start}`, '--lzma2=preset=0,dict=64KiB']];
    const long = crowded(8000, start);
    for (const data of [long, ...[0, 7, 8, 9, 15].map((size) => long.subarray(0, size))]) {
      const theirs = xz(data, '--format=raw', ...flags);
      expect(filter(data, filters)).toHoldBytes(decompress(theirs, raw));
      const chunking = { writeSizes: [1, 2, 9, 700], readSizes: [1, 2, 9, 700] };
      expect(drive(new Decoder({ workLimit: 3 }), xz(data, ...flags), chunking).output).toHoldBytes(data);
      expect(xz(drive(new Encoder({ filters, workLimit: 3 }), data, chunking).output, '-d')).toHoldBytes(data);
    }
    expect(filter(long, filters)).not.toHoldBytes(long);
  });

  test('the command takes --riscv', () => {
    const data = crowded(500, 1);
    const line = '$Z --format=xz --riscv=start=4 data && "$NEW_XZ" -lvv data.xz >&2 && "$NEW_XZ" -cd data.xz';
    expect(shell(scratchFolder({ data }), line)).toMatchObject({
      stdout: data,
      stderr: expect.stringContaining('--riscv=start=4'),
    });
  });
});
