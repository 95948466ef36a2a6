import { MessageDecoder, MessageEncoder, MessageStreamDecoder, MessageStreamEncoder } from 'lzlib-ts';
import { trainPreset } from 'lzlib-ts/train';
import { LzmaEncoder } from '../../lib/codec/encode/index';
import { frameBuffer } from '../../lib/messages/frame-buffer';
import { concat, randomBytes, text } from '../support/data';
import { split } from '../support/drive';
import { decodeStream, encodeStream, Receiver } from '../support/drive-messages';

const messages = split(text(100_000, 2), 500);
const trained = trainPreset(split(text(30_000), 300), { size: 8192 });

/** The buffers that can be reached from an object. */
function buffersOf(value, seen = new Set<unknown>([frameBuffer])) {
  if (typeof value !== 'object' || value === null || seen.has(value)) return [];
  seen.add(value);
  if (ArrayBuffer.isView(value)) return [value.buffer];
  return [
    ...new Set(
      (value instanceof Map ? [...value.values()] : Object.values(value)).flatMap((each) => buffersOf(each, seen)),
    ),
  ];
}

/** The bytes that `coder` holds, and `other` does not. */
function ownSize(coder, other) {
  const shared = new Set(buffersOf(other));
  return buffersOf(coder).reduce((size, buffer) => size + (shared.has(buffer) ? 0 : buffer.byteLength), 0);
}

afterEach(() => jest.restoreAllMocks());

test.each([
  ['plain', () => text(20_000, 3)],
  ['trained', () => trained.slice()],
  ['string', () => String(text(20_000, 4))],
])('a %s preset is indexed once for all encoders', (_, makePreset) => {
  const preload = jest.spyOn(LzmaEncoder.prototype, 'preload');
  const preset = makePreset();
  for (let count = 0; count < 3; count++) {
    const encoder = new MessageEncoder({ preset, level: 5, independent: count === 1 });
    encoder.encode(messages[0]);
    encoder.encode(messages[1]);
    encoder.reset();
    new MessageStreamEncoder({ preset: count === 2 ? makePreset() : preset, level: 5 }).close();
  }
  expect(preload).toHaveBeenCalledTimes(1);
});

test('presets that take turns are each indexed once', () => {
  const preload = jest.spyOn(LzmaEncoder.prototype, 'preload');
  const presets = [5, 6, 7].map((seed) => text(1000, seed));
  for (const preset of [...presets, ...presets]) new MessageEncoder({ preset }).close();
  expect(preload).toHaveBeenCalledTimes(3);
});

test.each([MessageEncoder, MessageDecoder, MessageStreamEncoder, MessageStreamDecoder])(
  'a preset adds no more to a new %p than a window that holds it',
  (Coder) => {
    const preset = text(16_000, 8);
    const sizeWith = (options) => ownSize(new Coder(options), new Coder(options));
    expect(sizeWith({ preset }) - sizeWith({})).toBeLessThan(2 * preset.length);
  },
);

test.each([0, 6, 9])('at level %i, the first user of a large preset writes the same bytes as later ones', (level) => {
  const preset = randomBytes((1 << 17) + 1, level + 1);
  const options = { level, preset, dictionarySize: level === 9 ? 1 << 18 : undefined };
  const message = concat(preset.subarray(-3000, -1000), messages[0]);
  const [first, ...later] = [1, 2, 3].map(() => new MessageEncoder(options).encode(message));
  expect(later).toEqual([first, first]);
  expect(first.length).toBeLessThan(600);
});

test.each([1000, 200_000])(
  'a preset of %i bytes that is tried with many dictionary sizes keeps few indexes',
  (size) => {
    const preset = randomBytes(size, 9);
    const heldAfter = (first, count) => {
      for (let extra = first; extra < first + count; extra++)
        new MessageEncoder({ preset, level: 1, dictionarySize: 300_000 + extra }).close();
      return ownSize(new MessageDecoder({ preset }), null);
    };
    expect(heldAfter(0, 10)).toBeGreaterThanOrEqual(heldAfter(10, 10));
  },
);

describe.each([0, 4999, 5002])('when the caller changes byte %i of a preset', (index) => {
  const original = randomBytes(5003);
  const message = concat(original, 'and more');

  test('running coders keep the old bytes, through a reset too, and new ones get the new bytes', () => {
    const preset = Buffer.from(original);
    const [encoder, decoder] = [new MessageEncoder({ preset }), new MessageDecoder({ preset })];
    const frame = encoder.encode(message);
    preset[index] ^= 1;
    const [newEncoder, newDecoder] = [new MessageEncoder({ preset }), new MessageDecoder({ preset })];
    for (const coder of [encoder, decoder]) coder.reset();
    expect(encoder.encode(message)).toHoldBytes(frame);
    expect(decoder.decode(frame)).toHoldBytes(message);
    expect(newEncoder.fingerprint).not.toBe(encoder.fingerprint);
    expect(newDecoder.decode(newEncoder.encode(message))).toHoldBytes(message);
  });

  test('the same holds for message streams', () => {
    const preset = Buffer.from(original);
    const [receiver, wire] = [new Receiver({ preset }), encodeStream([message], { preset })];
    preset[index] ^= 1;
    expect(receiver.receiveAll(wire).messages).toEqual([message]);
    expect(decodeStream(wire, { preset }).error).toMatch(/preset/);
  });
});

test('a trained preset that is damaged after its first use is refused', () => {
  const preset = trained.slice();
  new MessageEncoder({ preset }).close();
  preset[1000] ^= 1;
  expect(() => new MessageEncoder({ preset })).toThrow(/damaged/);
});

describe('reset returns a coder to the memory of a new one', () => {
  /** A queue may keep a buffer of this size. */
  const SLACK = 4096;

  test.each([
    ['no preset', {}],
    ['a trained preset', { preset: trained }],
    ['a trained preset at level 0', { preset: trained, level: 0 }],
    ['a trained preset at level 9', { preset: trained, level: 9 }],
    ['lzlib frames', { frames: 'lzlib' as const }],
  ])('with %s', (_, options) => {
    const open = () => [new MessageEncoder(options), new MessageDecoder(options)] as const;
    const [used, other] = [open(), open()];
    const newSize = ownSize(used, other);
    for (const message of messages) used[1].decode(used[0].encode(message));
    expect(ownSize(used, other)).toBeGreaterThan(newSize + 100_000);
    for (const coder of used) coder.reset();
    expect(ownSize(used, other)).toBeLessThan(newSize + SLACK);
  });

  test("for a message stream's decoder", () => {
    const [receiver, other] = [new Receiver(), new MessageStreamDecoder()];
    const newSize = ownSize(receiver.decoder, other);
    const wire = encodeStream(messages);
    receiver.receive(wire.subarray(0, -100));
    receiver.decoder.reset();
    expect(ownSize(receiver.decoder, other)).toBeLessThan(newSize + SLACK);
    Object.assign(receiver, { messages: [], chunks: [] });
    expect(receiver.receiveAll(wire).messages).toEqual(messages);
  });
});
