import fc from 'fast-check';
import { decompress, Encoder, MessageDecoder, MessageEncoder } from 'lzlib-ts';
import { CDecoder } from '../support/c-lzlib';
import { concat, mixed, randomBytes, seeded, text } from '../support/data';
import { cycle, drive, flushMessage, readAll, receive, split } from '../support/drive';
import { runs } from '../support/effort';
import { PlainFrameReader } from '../support/plain-frames';
import { describeWith } from '../support/tools';

/** JSON events whose fields repeat at varying distances. */
function events(count) {
  const next = seeded(1);
  const words = String(text(20_000)).split(' ');
  const phrase = () =>
    words
      .slice(next(600))
      .slice(0, 1 + next(8))
      .join(' ');
  const event = (id) => ({ id, user: words[next(40)], at: { x: next(100), y: next(10) }, says: phrase() });
  return Array.from({ length: count }, (_, id) => Buffer.from(JSON.stringify(event(id))));
}

const source = concat(text(60_000), mixed(60_000), ...events(500));

/** Sends the messages, checks that each arrives, and gives their size on the wire. */
function wireSize(messages, options) {
  const [encoder, decoder] = [new MessageEncoder(options), new MessageDecoder(options)];
  const frames = messages.map((message) => encoder.encode(message));
  expect(concat(...frames.map((frame) => decoder.decode(frame)))).toHoldBytes(concat(...messages));
  return concat(...frames).length;
}

test('each level up to 8 makes fewer bytes than the one before', () => {
  const messages = events(1500);
  const sizes = Array.from({ length: 9 }, (_, level) => wireSize(messages, { level }));
  expect(sizes.filter((size, level) => size >= sizes[level - 1])).toEqual([]);
});

test('a match that is found late is extended back to its start', () => {
  // All records begin alike, so their bucket holds only the latest few. The others can be found only by what follows.
  const records = Array.from({ length: 40 }, (_, id) => concat('the same start', randomBytes(20 + id, id + 1)));
  const again = records.map((_, id) => records[(7 * id) % 30]);
  const costOf = (messages) => wireSize([...records, ...messages], {}) - wireSize(records, {});
  // With or without its start, a record should be one match.
  const startCost = costOf(again) - costOf(again.map((record) => record.subarray('the same start'.length)));
  expect(startCost).toBeLessThan(again.length / 4);
});

test.each([{ level: 1 }, { level: 6 }, { dictionarySize: 1 << 20 }])(
  'with %j, an array of numbers gets its short matches',
  (options) => {
    const numbers = Buffer.from(Int32Array.from({ length: 20_000 }, (_, index) => 3 * index).buffer);
    expect(wireSize(split(numbers, 1000), options)).toBeLessThan(numbers.length / 4);
  },
);

test.each([30_000, 100_000, 200_000])('a delta from %i bytes is nearly as small as at level 8', (size) => {
  const old = randomBytes(size);
  const current = concat(...split(old, 1500).flatMap((piece, index) => [piece.subarray(index % 50), 'edit']));
  const sizeAt = (level) => wireSize([current], { level, preset: old, dictionarySize: 3 * size });
  expect(sizeAt(6)).toBeLessThan(1.2 * sizeAt(8));
});

test.each([1, 6, 7])('level %i goes on after more tiny messages than the window holds', (level) => {
  const tiny = split(randomBytes(40_000), 4);
  const repeated = text(300);
  const options = { level, dictionarySize: 4096 };
  const growth =
    wireSize([repeated, ...tiny, repeated, repeated], options) - wireSize([repeated, ...tiny, repeated], options);
  expect(growth).toBeLessThan(12);
});

test('a plain reader of the format agrees, past a full dictionary and its preset', () => {
  const options = fc.record({
    level: fc.integer({ min: 1, max: 7 }),
    dictionarySize: fc.constantFrom(4096, 5001, 1 << 16, 70_000),
    preset: fc.constantFrom(0, 4, 3000, 70_000).map((size) => source.subarray(0, size)),
  });
  fc.assert(
    fc.property(options, fc.constantFrom(70, 1500, 20_000), (options, size) => {
      const [encoder, plain] = [new MessageEncoder(options), new PlainFrameReader(options)];
      const data = source.subarray(source.length - 2 * options.dictionarySize - 20_000);
      expect(concat(...split(data, size).map((message) => plain.read(encoder.encode(message))))).toHoldBytes(data);
    }),
    { seed: 1, numRuns: runs(12) },
  );
});

/** Flushes a short first message, which selects the parser for messages, and then streams the rest. */
function afterEarlyFlush(data, options, writeSizes) {
  const encoder = new Encoder(options);
  const chunks = [flushMessage(encoder, data.subarray(0, 100))];
  const nextSize = cycle(writeSizes);
  for (let written = 100; !encoder.finished();) {
    if (encoder.memberFinished()) encoder.restartMember();
    written += encoder.write(data, written, Math.min(nextSize(), data.length - written));
    // A member that is finished before its first read would count as whole input.
    chunks.push(readAll(encoder));
    if (written === data.length) encoder.finish();
    chunks.push(readAll(encoder));
  }
  return concat(...chunks);
}

test('a file that follows an early flush is nearly as small as with no flush', () => {
  const file = text(600_000);
  const growth = (size) =>
    afterEarlyFlush(file.subarray(0, size), { level: 5 }, [1 << 16]).length -
    drive(new Encoder({ level: 5 }), file.subarray(0, size)).output.length;
  expect(growth(file.length) - growth(140_000)).toBeLessThan(200);
});

describe.each([
  { level: 1, dictionarySize: 4096 },
  { level: 6, dictionarySize: 1 << 16 },
  { level: 6 },
  { level: 5, dictionarySize: 1 << 18, bulk: true },
  { level: 3, dictionarySize: 1 << 16, memberSize: 5000 },
])('an Encoder with %j that is flushed early', (options) => {
  test('writes the same bytes whatever the sizes of its writes, and its work limit', () => {
    const packed = afterEarlyFlush(source, options, [1 << 16]);
    expect(decompress(packed)).toHoldBytes(source);
    expect(afterEarlyFlush(source, { ...options, workLimit: 100 }, [1, 700, 5000])).toHoldBytes(packed);
  });

  describeWith('liblz')('and C lzlib', () => {
    test('reads them', () => {
      const decoder = new CDecoder();
      expect(receive(decoder, afterEarlyFlush(source, options, [3000]))).toHoldBytes(source);
      decoder.close();
    });
  });
});
