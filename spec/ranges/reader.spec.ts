import { getEventListeners } from 'node:events';
import { open } from 'node:fs/promises';
import { join } from 'node:path';
import fc from 'fast-check';
import { compress, Decoder, LzipError, openReader, readIndex } from 'lzlib-ts';
import { concat, randomBytes, text, withFlip } from '../support/data';
import { split } from '../support/drive';
import { runs } from '../support/effort';
import { whenStill } from '../support/stream-ends';
import { useScratchFolders } from '../support/tools';

const data = text(200_000);
const packed = concat(
  compress(data.subarray(0, 100_000), { memberSize: 4096 }),
  compress(''),
  compress(data.subarray(100_000)),
);
const index = readIndex(packed);
const { members } = index;
const scratchFolder = useScratchFolders();
const nextTurn = () => new Promise(setImmediate);

/** Answers later, with at most `most` bytes, and notes each read. */
function sourceOf(bytes, most = Infinity) {
  return {
    size: bytes.length,
    reads: [],
    async read(buffer, position) {
      this.reads.push(buffer.length);
      await nextTurn();
      return bytes.copy(buffer, 0, position, Math.min(position + most, bytes.length));
    },
  };
}

test('reads every kind of source', async () => {
  const file = await open(join(scratchFolder({ packed }), 'packed'));
  const atOnce = { size: packed.length, read: (buffer, position) => packed.copy(buffer, 0, position) };
  const sources = [packed, new Blob([packed]), new File([packed], 'a.lz'), file, sourceOf(packed, 777), atOnce];
  for (const source of sources) {
    const reader = await openReader(source);
    expect(reader.index).toEqual(index);
    expect(await reader.read(5, Infinity)).toHoldBytes(data.subarray(5));
  }
  expect(() => readIndex(file)).toThrow(/a FileHandle: use openReader/);
  await file.close();
});

test('any reads, in turn or at once, give what slices of the data would', async () => {
  const place = fc.oneof(fc.nat(210_000), fc.constantFrom(...members.map((member) => member.dataOffset)));
  const range = fc.tuple(place, fc.constantFrom(0, 1, 500, 30_000, Infinity)).map(([at, size]) => [at, at + size]);
  const batches = fc.array(fc.array(range, { maxLength: 4 }), { maxLength: 4 });
  const property = fc.asyncProperty(batches, async (ranges) => {
    const reader = await openReader(sourceOf(packed, 20_000));
    for (const batch of ranges) {
      await Promise.all(
        batch.map(async ([start, end]) => {
          const result = await reader.read(start, end);
          expect(result).toHoldBytes(data.subarray(start, end));
          // What is kept must not share memory with what is given.
          result.fill(0);
        }),
      );
    }
  });
  await fc.assert(property, { numRuns: runs(60) });
});

describe('reads of the source', () => {
  const many = concat(...split(randomBytes(2_000_000), 2000).map((piece) => compress(piece, { level: 0 })));

  test('are few for many small members', async () => {
    const source = sourceOf(many);
    const reader = await openReader(source);
    expect(reader.index.members).toHaveLength(1000);
    expect(source.reads.length).toBeLessThanOrEqual(10);
    source.reads = [];
    for (const { dataOffset } of reader.index.members) await reader.read(dataOffset, dataOffset + 512);
    expect(source.reads.length).toBeLessThanOrEqual(10);
  });

  test('are small for large members', async () => {
    const source = sourceOf(concat(...Array(20).fill(compress(randomBytes(100_000), { level: 0 }))));
    await openReader(source);
    expect(source.reads.length).toBeLessThan(25);
    expect(source.reads.reduce((total, size) => total + size)).toBeLessThan(2000);
  });

  test.each([1, 3, 900])('are one for a run of %i members, with a saved index', async (count) => {
    const source = sourceOf(many);
    const reader = await openReader(source, { index: JSON.parse(JSON.stringify(readIndex(many))) });
    expect(await reader.read(20_000, 20_000 + 2000 * count)).toHaveLength(2000 * count);
    expect(source.reads).toHaveLength(1);
  });

  test('are not repeated for the last member, even one of several pieces', async () => {
    const large = randomBytes(2_200_000);
    const file = concat(compress(large, { level: 0 }));
    const source = sourceOf(file);
    const reader = await openReader(source, { index: readIndex(file) });
    const [first, second] = await Promise.all([reader.read(0, 9), reader.read(2_100_000, Infinity)]);
    source.read = () => Promise.reject(new Error('gone'));
    expect(concat(first, await reader.read(9, 2_100_000), second)).toHoldBytes(large);
    expect(source.reads).toEqual([file.length]);
  });

  test('do not wait for each other', async () => {
    const source = sourceOf(many);
    const read = (buffer, position) => (position === 0 ? new Promise(() => {}) : source.read(buffer, position));
    const reader = await openReader({ size: many.length, read }, { index: readIndex(many) });
    void reader.read(0, 10);
    expect(await reader.read(1_000_000, 1_000_010)).toHaveLength(10);
  });
});

describe('a bad source', () => {
  test.each([
    ['fails', () => Promise.reject(new Error('no network')), /no network/],
    ['throws', () => JSON.parse('{'), /JSON/],
    ['ends early', async () => 0, /ends before its stated size/],
    ['gives no count', async () => {}, /count of bytes/],
    ['claims too much', async (buffer) => buffer.length + 1, /count of bytes/],
    ['stores nothing', async (buffer) => buffer.length, /not lzip data|does not match/],
    ['gives wrong bytes', async (buffer, at) => withFlip(packed, 300).copy(buffer, 0, at), /corrupt data|mismatch/],
  ])('that %s is reported, and harms no later read', async (name, badRead, message) => {
    const source = { size: packed.length, read: badRead };
    if (name !== 'gives wrong bytes') await expect(openReader(source)).rejects.toThrow(message);
    const reader = await openReader(source, { index });
    await Promise.all([0, 5].map((start) => expect(reader.read(start, 10)).rejects.toThrow(message)));
    source.read = async (buffer, position) => packed.copy(buffer, 0, position);
    expect(await reader.read(0, 10)).toHoldBytes(data.subarray(0, 10));
  });

  test('damage in one member fails only the reads that need it', async () => {
    const reader = await openReader(withFlip(packed, 300));
    const { dataOffset } = members[1];
    const [both, second] = [reader.read(0, dataOffset + 5), reader.read(dataOffset, dataOffset + 5)];
    await expect(both).rejects.toThrow(LzipError);
    expect(await second).toHoldBytes(data.subarray(dataOffset, dataOffset + 5));
  });
});

test('bad arguments and passed limits reject', async () => {
  await expect(openReader('https://example.org/a.lz')).rejects.toThrow(/a Blob or a FileHandle.*not a name/);
  for (const options of [5, { legacy: 1 }, { trailing: 'no' }, { maxOutputSize: -1 }, { index: {} }]) {
    await expect(openReader(packed, options)).rejects.toThrow(RangeError);
  }
  for (const options of [{ maxOutputSize: 10 }, { maxOutputLength: 10 }]) {
    const reader = await openReader(packed, options);
    await expect(reader.read(5, 4)).rejects.toThrow(RangeError);
    await expect(reader.read(0, 11)).rejects.toMatchObject({ code: 'LZ_mem_error' });
    expect(await reader.read(1, 11)).toHaveLength(10);
  }
  const capped = await openReader(packed, { maxDictionarySize: 4096 });
  await expect(capped.read(0, 1)).rejects.toMatchObject({ code: 'LZ_mem_error' });
});

test('the event loop gets turns, in a member that is too large to keep', async () => {
  const reader = await openReader(compress(new Uint8Array(65 << 20).fill(7), { level: 0 }));
  let [turns, immediate] = [0, null];
  const turn = () => (immediate = setImmediate(() => [turns++, turn()]));
  turn();
  const result = await reader.read(1 << 20, (1 << 20) + 3).finally(() => clearImmediate(immediate));
  expect(result).toHoldBytes([7, 7, 7]);
  expect(turns).toBeGreaterThan(10);
});

describe('a signal', () => {
  const aborted = { name: 'AbortError', cause: 'why' };
  const silentSource = { size: packed.length, read: () => new Promise(() => {}) };

  test.each([
    ['openReader', (signal) => openReader(silentSource, { signal })],
    ["the reader's calls", async (signal) => (await openReader(silentSource, { index, signal })).read(0, 9)],
    ['one read', async (signal) => (await openReader(silentSource, { index })).read(0, 9, { signal })],
  ])('stops %s, even if the source never answers', async (_, start) => {
    const controller = new AbortController();
    setImmediate(() => controller.abort('why'));
    await expect(start(controller.signal)).rejects.toMatchObject(aborted);
    await expect(start(controller.signal)).rejects.toMatchObject(aborted);
  });

  test('ends the fetching for its own read, and no other', async () => {
    const many = concat(...Array(50).fill(packed));
    const [controller, source] = [new AbortController(), sourceOf(many)];
    const read = (...args) => (controller.abort('why'), source.read(...args));
    const reader = await openReader({ size: many.length, read }, { index: readIndex(many) });
    const [own, other] = [{ signal: controller.signal }, {}].map((options, at) =>
      reader.read(0, at ? 9 : Infinity, options),
    );
    await expect(own).rejects.toMatchObject(aborted);
    expect(await other).toHaveLength(9);
    const decode = jest.spyOn(Decoder.prototype, 'read');
    expect(await whenStill(() => decode.mock.calls.length)).toBe(0);
    decode.mockRestore();
  });

  test('lets a read of a stalled source be tried again', async () => {
    const [controller, source] = [new AbortController(), sourceOf(packed)];
    const read = jest
      .fn((...args) => source.read(...args))
      .mockImplementationOnce(() => new Promise(() => controller.abort('why')));
    const reader = await openReader({ size: packed.length, read }, { index });
    await expect(reader.read(0, 9, { signal: controller.signal })).rejects.toMatchObject(aborted);
    expect(await reader.read(0, 9)).toHoldBytes(data.subarray(0, 9));
  });

  test('has one listener, however many reads there are', async () => {
    const { signal } = new AbortController();
    const reader = await openReader(packed, { signal });
    const reads = Array.from({ length: 20 }, () => reader.read(0, 9, { signal }));
    expect(getEventListeners(signal, 'abort')).toHaveLength(1);
    await Promise.all(reads);
  });
});

test('a saved index may have a bigint as its dictionarySize, as a database gives it', async () => {
  const edited = { ...index, members: members.map((member) => ({ ...member, dictionarySize: 4096n })) };
  expect(await (await openReader(packed, { index: edited })).read(0, 9)).toHoldBytes(data.subarray(0, 9));
});
