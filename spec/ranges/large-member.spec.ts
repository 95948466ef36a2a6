// A member of over 64 MiB is too large for the reader to keep.
import * as lzip from 'lzlib-ts';
import * as xz from 'lzlib-ts/xz';
import { periodic, withFlip } from '../support/data';
import { sample } from '../support/effort';

const data = periodic(70_000_000, 50_021);
const files = { lzip: lzip.compress(data, { level: 0 }), xz: xz.compress(data, { level: 0 }) };

describe.each(Object.entries({ lzip, xz }))('%s', (name, format) => {
  const packed = files[name];

  /** A reader, and the number of times that it has decoded the member from its start. */
  async function open(source = packed) {
    const reader = await format.openReader(source);
    let decoded = 0;
    const { read } = format.Decoder.prototype;
    jest.spyOn(format.Decoder.prototype, 'read').mockImplementation(function (...args) {
      const count = read.apply(this, args);
      decoded += Math.max(count, 0);
      return count;
    });
    const check = async (start, end) => expect(await reader.read(start, end)).toHoldBytes(data.subarray(start, end));
    return { reader, check, passes: () => decoded / data.length };
  }

  afterEach(() => jest.restoreAllMocks());

  const WAYS = [
    ['2 MB at a time', 2_000_000, 0, 1],
    ['in small reads that overlap', 100_000, 5000, 1],
    ['four reads at once', 1_000_000, 0, 4],
  ];

  test.each(format === lzip ? WAYS : sample(WAYS))(
    'reading in order, %s, takes two passes',
    async (_, size, overlap, callers) => {
      const { check, passes } = await open();
      let position = 0;
      async function call() {
        while (position < data.length) await check(Math.max(position - overlap, 0), (position += size));
      }
      await Promise.all(Array.from({ length: callers }, call));
      expect(passes()).toBeCloseTo(2, 1);
    },
  );

  test('tiny reads up to the very end take no further pass', async () => {
    const { check, passes } = await open();
    for (let start = data.length - 1_200_000; start < data.length; start += 4096) await check(start, start + 4096);
    expect(passes()).toBeCloseTo(2, 1);
  });

  test('reads go back, run at once in any order, and outlast one that is abandoned', async () => {
    const { reader, check } = await open();
    for (const start of [9e6, 5e6, 1e6, 1e6 + 7, 0]) await check(start, start + 100_000);
    const onProgress = () => {
      throw new Error('enough');
    };
    const abandoned = reader.read(0, 69e6, { onProgress }).then(
      () => 'enough',
      (error) => error.message,
    );
    await Promise.all([8e6, 2e6, 69.9e6, 2e6].map((start) => check(start, start + 300_000)));
    expect(await abandoned).toBe('enough');
  });

  test('no read gives data of a member that fails its check', async () => {
    const { reader } = await open(withFlip(packed, packed.length - 200));
    for (const start of [0, 100]) await expect(reader.read(start, start + 100)).rejects.toThrow(lzip.LzipError);
  });
});

test('input that is no longer what was checked is an error', async () => {
  const packed = files.xz.slice();
  const reader = await xz.openReader(packed);
  await reader.read(0, 10);
  packed[100] ^= 1;
  await expect(reader.read(10, 200)).rejects.toThrow(/other bytes than it did before/);
  packed[100] ^= 1;
  expect(await reader.read(10, 200)).toHoldBytes(data.subarray(10, 200));
});
