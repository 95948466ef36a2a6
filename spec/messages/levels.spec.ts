import fc from 'fast-check';
import { decompress, Encoder, MessageDecoder, MessageEncoder } from 'lzlib-ts';
import { CDecoder } from '../support/c-lzlib';
import { concat, mixed, randomBytes, seeded, text } from '../support/data';
import { cycle, flushMessage, readAll, receive, split } from '../support/drive';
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
  // Only the end of a long match is indexed, so the third message can find the second only by its last bytes.
  const [shared, ending] = [randomBytes(200), randomBytes(40, 2)];
  const encoder = new MessageEncoder();
  for (const message of [shared, concat(shared, ending)]) encoder.encode(message);
  encoder.encode(randomBytes(100, 3));
  // That is a length, and one match. Two matches would take 7 bytes or more.
  expect(encoder.encode(concat(shared.subarray(100), ending)).length).toBeLessThan(7);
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

describe.each([
  { level: 1, dictionarySize: 4096 },
  { level: 6, dictionarySize: 1 << 16 },
  { level: 6 },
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
