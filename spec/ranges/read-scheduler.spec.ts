import fc from 'fast-check';
import { compress, decompressRange, openReader, readIndex } from 'lzlib-ts';
import { ReadScheduler } from '../../lib/ranges/read-scheduler';
import { FetchCache } from '../../lib/ranges/fetch-cache';
import { DataRange } from '../../lib/ranges/data-range';
import { PAUSE } from '../../lib/ranges/io-task';
import { Stop } from '../../lib/ranges/stop';
import { concat, randomBytes } from '../support/data';
import { split } from '../support/drive';
import { runs } from '../support/effort';

const data = randomBytes(3_000_000);
const packed = concat(...split(data, 8192).map((piece) => compress(piece, { level: 0 })));
const index = readIndex(packed);

// With a still clock, time slices end after a count of steps, so callers take turns alike on any machine.
beforeEach(() => void jest.spyOn(Date, 'now').mockReturnValue(0));
afterEach(() => jest.restoreAllMocks());

/** The bytes fetched for some callers, each of whom makes its reads in turn. */
async function fetchedFor(callers, atOnce) {
  let fetched = 0;
  async function read(buffer, position) {
    fetched += buffer.length;
    await new Promise(setImmediate);
    return packed.copy(buffer, 0, position);
  }
  const reader = await openReader({ size: packed.length, read }, { index });
  async function call(ranges) {
    for (const [start, end] of ranges) expect(await reader.read(start, end)).toHoldBytes(data.subarray(start, end));
  }
  if (atOnce) await Promise.all(callers.map(call));
  else for (const ranges of callers) await call(ranges);
  return fetched;
}

const walk = (start, count, size) =>
  Array.from({ length: count }, (_, step) => [start + step * size, start + (step + 1) * size]);

test.each([
  ['two halves', [[[0, 1_500_000]], [[1_500_000, Infinity]]]],
  ['one range, many times', Array(8).fill([[100, 700_000]])],
  ['two who walk', [walk(0, 99, 3000), walk(2_000_000, 99, 7000)]],
  ['many who walk', Array.from({ length: 100 }, (_, caller) => walk(30_000 * caller, 10, 3000))],
  ['small reads, back and forth', Array.from({ length: 100 }, (_, at) => walk((at % 2) * 2e6 + 5000 * at, 1, 10))],
])('%s fetch at most twice what they would one after another', async (_, callers) => {
  expect(await fetchedFor(callers, true)).toBeLessThanOrEqual(2 * (await fetchedFor(callers, false)));
});

test('so does any mix', async () => {
  const caller = fc.tuple(fc.nat(2_900_000), fc.integer({ min: 1, max: 6 }), fc.constantFrom(10, 5000, 40_000));
  const property = fc.asyncProperty(fc.array(caller, { minLength: 2, maxLength: 8 }), async (walks) => {
    const callers = walks.map((args) => walk(...args));
    expect(await fetchedFor(callers, true)).toBeLessThanOrEqual(2 * (await fetchedFor(callers, false)));
  });
  await fc.assert(property, { numRuns: runs(15) });
});

describe('with members that only say how large they are', () => {
  const MiB = 1 << 20;

  /** Makes 10-byte reads at once, at the start of the given members. */
  async function readAll(dataSize, numbers) {
    const members = Array.from({ length: 40 }, (_, at) => ({
      dataOffset: at * dataSize,
      dataSize,
      memberOffset: at,
      memberSize: 1,
      dictionarySize: 8 * MiB,
    }));
    const seen = { decoded: 0, mostAtOnce: 0 };
    let underWay = 0;
    function* decode({ dataOffset, memberOffset }, _ahead, give) {
      seen.mostAtOnce = Math.max(seen.mostAtOnce, ++underWay);
      yield [memberOffset, memberOffset + 1];
      give(Buffer.alloc(10, memberOffset), dataOffset);
      yield PAUSE;
      seen.decoded++;
      underWay--;
    }
    const slice = (start, end) => new Promise((resolve) => setTimeout(resolve, 2, new Uint8Array(end - start)));
    const reads = new ReadScheduler(new FetchCache({ size: 40, slice }), () => ({ decode, close() {} }));
    const ranges = numbers.map((at) => new DataRange(members, at * dataSize, at * dataSize + 10, { size: Infinity }));
    await Promise.all(ranges.map((range) => Stop.run([], (stop) => reads.fill(range, stop))));
    expect(ranges.map(({ bytes }) => bytes[9])).toEqual(numbers);
    return seen;
  }

  test.each([16, 100])('one of %i MiB is decoded once for all who wait on it', async (size) => {
    const numbers = Array.from({ length: 100 }, (_, at) => 1 + (at % 2));
    expect(await readAll(size * MiB, numbers)).toMatchObject({ decoded: 2 });
  });

  test('no more are decoded at once than fit the limit', async () => {
    expect(await readAll(16 * MiB, [...Array(40).keys()])).toEqual({ decoded: 40, mostAtOnce: 5 });
  });
});

test('a range that is too large for an array fails before anything is read', async () => {
  const [member] = index.members;
  const huge = { members: [{ ...member, dataSize: 2 ** 52 }], dataSize: 2 ** 52, trailingSize: 0 };
  const source = { size: member.memberSize, read: jest.fn() };
  const error = { code: 'LZ_mem_error' };
  expect(() => decompressRange(source, 0, Infinity, { index: huge })).toThrow(expect.objectContaining(error));
  await expect((await openReader(source, { index: huge })).read(0, Infinity)).rejects.toMatchObject(error);
  expect(source.read).not.toHaveBeenCalled();
});
