import { deflateRawSync } from 'node:zlib';
import fc from 'fast-check';
import { MessageDecoder, MessageEncoder } from 'lzlib-ts';
import { trainPreset } from 'lzlib-ts/train';
import { gatherSamples } from '../../lib/train/samples';
import { concat, mixed, randomBytes, records, seeded, text, withByte, withFlip } from '../support/data';
import { split } from '../support/drive';
import { runs } from '../support/effort';
import { contentOf, PlainFrameReader } from '../support/plain-frames';
import { crc32 } from '../support/xz';

function ticks(count, seed) {
  const next = seeded(seed);
  return Array.from({ length: count }, () =>
    JSON.stringify({
      type: 'tick',
      symbol: ['ABC', 'DEFG', 'XY'][next(3)],
      price: next(90_000) / 100,
      size: next(500),
      open: !next(4),
    }),
  );
}
const preset = trainPreset(ticks(100, 1));
const sizeOf = (messages, code) => messages.reduce((size, message) => size + code(message).length, 0);

test("on other messages, frames that stand alone are well under deflate's with the same content", () => {
  const encoder = new MessageEncoder({ preset });
  const ours = sizeOf(ticks(40, 2), (message) => (encoder.reset(), encoder.encode(message)));
  expect(
    ours / sizeOf(ticks(40, 2), (message) => deflateRawSync(message, { dictionary: contentOf(preset) })),
  ).toBeLessThan(0.75);
});

test('the same samples give the same bytes, from any iterable, and within the size', () => {
  expect(
    trainPreset(
      ticks(100, 1)
        .map((tick) => Buffer.from(tick))
        .values(),
    ),
  ).toHoldBytes(preset);
  expect(contentOf(trainPreset(ticks(100, 1), { size: 500 }))).toHaveLength(500);
});

test('it picks the properties that suit the samples', () => {
  const next = seeded(1);
  const words = Array.from({ length: 400 }, () =>
    Buffer.from(Array.from({ length: 64 }, (_, at) => 64 * (at % 4) + next(64 >> (at % 4))))
      .reverse()
      .map((byte, at) => (at % 4 ? byte & 15 : byte)),
  );
  expect(trainPreset(words, { size: 256 })[10]).toBeGreaterThan(0);
});

test.each([
  ['one sample', ['just this one message']],
  ['equal samples', Array(500).fill('the same every time')],
  ['empty samples', ['', '']],
  ['tiny samples', ['a', 'b', 'ab']],
  ['a huge one', [Buffer.alloc(runs(1_600_000), text(3000))]],
])('%s will do', (_, samples) => {
  const options = { preset: trainPreset(samples, { level: 1 }) };
  const message = concat(samples[0]).subarray(0, 1000);
  const frame = new MessageEncoder(options).encode(message);
  expect(new MessageDecoder(options).decode(frame)).toHoldBytes(message);
  expect(frame.length).toBeLessThanOrEqual(4 + message.length / 8);
});

test.each([
  [[], undefined, RangeError, /at least one sample/],
  ['text', undefined, TypeError, /list of messages, not a string/],
  [['a', 5], undefined, TypeError, /sample 1 must be/],
  [['a'], { size: -1 }, RangeError, /size must be/],
  [['a'], { level: 10 }, RangeError, /level must be/],
])('%j with %j is refused', (samples, options, Kind, message) => {
  expect(() => trainPreset(samples, options)).toThrow(
    expect.objectContaining({ name: Kind.name, message: expect.stringMatching(message) }),
  );
});

test('any messages round-trip with any training, at any level, and the plain reader agrees', () => {
  const piece = fc
    .tuple(fc.constantFrom(text, records, mixed, randomBytes), fc.nat(900), fc.nat(5))
    .map(([make, size, seed]) => make(size, seed));
  const settings = fc.record({ level: fc.nat(9), checksum: fc.boolean(), size: fc.constantFrom(0, 100, 4096) });
  const property = fc.property(
    fc.array(piece, { minLength: 1, maxLength: 8 }),
    fc.array(fc.tuple(piece, fc.boolean())),
    settings,
    (samples, turns, own) => {
      const options = {
        ...own,
        preset: trainPreset(
          samples.flatMap((sample) => [sample.subarray(0, 9), ...split(sample, 99)]),
          own,
        ),
      };
      const [encoder, decoder] = [new MessageEncoder(options), new MessageDecoder(options)];
      let plain = new PlainFrameReader(options);
      for (const [message, resets] of turns) {
        if (resets) plain = (encoder.reset(), decoder.reset(), new PlainFrameReader(options));
        const frame = encoder.encode(message);
        expect(decoder.decode(frame)).toHoldBytes(message);
        expect(plain.read(frame)).toHoldBytes(message);
      }
    },
  );
  fc.assert(property, { numRuns: runs(15) });
});

/** The preset with other bytes at `index`, and a right CRC. */
function edited(index, bytes) {
  const body = concat(preset.subarray(0, -4));
  body.set(bytes, index);
  return concat(body, crc32(body));
}

test.each([0, 6])('a model that is sure of the wrong thing still codes anything, at level %i', (level) => {
  const options = {
    level,
    preset: edited(32, Buffer.alloc(preset.length - 36 - contentOf(preset).length, Buffer.of(31, 0))),
  };
  for (const message of [Buffer.alloc(100_000), randomBytes(100_000)]) {
    expect(new MessageDecoder(options).decode(new MessageEncoder(options).encode(message))).toHoldBytes(message);
  }
});

test.each([
  [withFlip(preset, 5000), /CRC mismatch/],
  [withFlip(preset, 2), /damaged in its magic/],
  [String(Buffer.from(preset)), /never as text/],
  [preset.subarray(0, 5), /cut off/],
  [preset.subarray(0, -1), /cut off/],
  [concat(preset, '\n'), /other bytes after it/],
  [withByte(preset, 8, 2), /version 2, which needs a later/],
  [edited(9, [5]), /damaged in its header/],
  [edited(32, [30, 0]), /probability is out of range/],
  [edited(34, [0xe2, 7]), /probability is out of range/],
  [edited(16, [0, 0, 1]), /distance is out of range/],
  [preset, /larger than dictionarySize, 4096/],
])('a bad preset is a RangeError that says so: %#', (bytes, message) => {
  for (const Kind of [MessageEncoder, MessageDecoder]) {
    expect(() => new Kind({ preset: bytes, dictionarySize: 4096 })).toThrow(
      expect.objectContaining({ name: 'RangeError', message: expect.stringMatching(message) }),
    );
  }
});

test("a coder owes nothing to the caller's preset", () => {
  const own = Buffer.from(preset);
  const encoder = new MessageEncoder({ preset: own });
  own.fill(0, 100);
  expect(() => new MessageEncoder({ preset: own })).toThrow(/damaged/);
  encoder.encode('first');
  encoder.reset();
  expect(new MessageDecoder({ preset }).decode(encoder.encode(ticks(1, 3)[0]))).toHoldBytes(ticks(1, 3)[0]);
});

test('of over 16 MiB of samples, an even share is kept', () => {
  const samples = Array.from({ length: 10_000 }, (_, index) => new Uint16Array(2048).fill(index));
  const kept = gatherSamples(samples).map((sample) => sample[0] + 256 * sample[1]);
  expect(kept).toEqual(Array.from({ length: 2500 }, (_, index) => 4 * index));
});
