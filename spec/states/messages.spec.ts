// The four message coders are replaced by restored ones, or put into hibernation, at random points.
import { hibernate, MessageDecoder, MessageEncoder, restoreState, saveState } from 'lzlib-ts';
import { MessageStreamDecoder, MessageStreamEncoder } from 'lzlib-ts';
import { trainPreset } from 'lzlib-ts/train';
import { CDecoder } from '../support/c-lzlib';
import { concat, mixed, seeded, text } from '../support/data';
import { drive, readAll, split } from '../support/drive';
import { dataOf, decodeStream, encodeParts, Receiver, sendMessage, stored } from '../support/drive-messages';
import { LEVELS, runs } from '../support/effort';
import { PlainFrameReader } from '../support/plain-frames';
import { readPlainStream } from '../support/plain-message-stream';
import { countersOf } from '../support/states';
import { describeWith } from '../support/tools';

const seeds = (count) => Array.from({ length: runs(count) }, (_, seed) => seed + 1);
const PRESETS = [undefined, text(3000, 9), trainPreset(split(text(3000, 9), 100), { size: 1000, level: 0 })];

/** Returns messages that wrap the window, and options. Some messages are empty, and with `mayStore` some are stored. */
function conversation(seed, mayStore = true) {
  const next = seeded(seed);
  const data = (seed % 2 ? mixed : text)(seed % 4 ? 20_000 : 150_000, seed);
  const messages = [];
  for (let start = 0; start < data.length;) {
    const message = data.subarray(start, (start += next(8) && next(data.length / [10, 100, 100][next(3)])));
    messages.push(mayStore && next(10) === 0 ? stored(message) : message);
  }
  const dictionarySize = seed % 4 ? 4096 : undefined;
  return { next, messages, level: LEVELS[seed % LEVELS.length], dictionarySize, checksum: seed % 5 < 2 };
}

function restored(Class, options, from) {
  const coder = new Class(options);
  restoreState(coder, saveState(from));
  return coder;
}

/** Returns the coder as it is, or hibernating, or a new one with the state of one of `sources`. */
function disturb(next, coder, options, sources = [coder]) {
  if (next(16) === 0) expect(hibernate(coder)).toBe(true);
  return next(16) ? coder : restored(coder.constructor, options, sources[next(sources.length)]);
}

const encodeOne = (encoder, message) => encoder.encode(dataOf(message), message.data && { compress: false });
const sizeOf = (parts) => concat(...parts).length;

test.each(seeds(120))('compact frames: seed %i', (seed) => {
  const { next, messages, ...settings } = conversation(seed);
  const options = { ...settings, preset: PRESETS[seed % 3], independent: seed % 7 === 0 };
  let [encoder, decoder] = [new MessageEncoder(options), new MessageDecoder(options)];
  const plain = new PlainFrameReader(options);
  const frames = messages.map((message) => {
    encoder = disturb(next, encoder, options, [encoder, decoder]);
    decoder = disturb(next, decoder, options, [encoder, decoder]);
    expect(saveState(encoder)).toHoldBytes(saveState(decoder));
    const frame = encodeOne(encoder, message);
    expect(decoder.decode(frame)).toHoldBytes(dataOf(message));
    expect((options.independent ? new PlainFrameReader(options) : plain).read(frame)).toHoldBytes(dataOf(message));
    return frame;
  });
  const undisturbed = new MessageEncoder(options);
  expect(sizeOf(frames)).toBeLessThanOrEqual(1.02 * sizeOf(messages.map((each) => encodeOne(undisturbed, each))));
});

describeWith('liblz')('lzlib frames', () => {
  test.each(seeds(40))('seed %i', (seed) => {
    const { next, messages, level, dictionarySize } = conversation(seed, false);
    const options = { frames: 'lzlib', level, dictionarySize };
    let [encoder, decoder] = [new MessageEncoder(options), new MessageDecoder(options)];
    const frames = messages.map((message) => {
      [encoder, decoder] = [disturb(next, encoder, options), disturb(next, decoder, options)];
      const frame = encoder.encode(message);
      expect(decoder.decode(frame)).toHoldBytes(message);
      return frame;
    });
    const last = restored(MessageEncoder, options, encoder).finish();
    decoder.decode(last);
    expect(restored(MessageDecoder, options, decoder).finished).toBe(true);
    expect(drive(new CDecoder(), concat(...frames, last))).toMatchObject({ errno: 0, output: concat(...messages) });
    const undisturbed = new MessageEncoder(options);
    expect(sizeOf(frames)).toBeLessThanOrEqual(1.02 * sizeOf(messages.map((each) => undisturbed.encode(each))));
  });
});

describe('a message stream', () => {
  test.each(seeds(120))('goes on from the state of either end: seed %i', (seed) => {
    const { next, messages, ...settings } = conversation(seed);
    const options = { ...settings, preset: PRESETS[seed % 3], workLimit: seed % 2 ? 3000 : Infinity };
    let encoder = new MessageStreamEncoder(options);
    const receiver = new Receiver(options);
    const parts = messages.map((message) => {
      const totals = [encoder.totalInSize(), encoder.totalOutSize()];
      encoder = disturb(next, encoder, options, [encoder, receiver.decoder]);
      receiver.decoder = disturb(next, receiver.decoder, options, [encoder, receiver.decoder]);
      expect([encoder.totalInSize(), encoder.totalOutSize()]).toEqual(totals);
      const bytes = sendMessage(encoder, message);
      receiver.receive(bytes);
      const { decoder } = receiver;
      expect([decoder.totalOutSize(), decoder.totalInSize()]).toEqual([encoder.totalInSize(), encoder.totalOutSize()]);
      return bytes;
    });
    parts.push((encoder.finish(), readAll(encoder)));
    expect(receiver.messages).toEqual(messages.map(dataOf));
    expect(readPlainStream(concat(...parts), options).messages).toEqual(messages.map(dataOf));
    expect(sizeOf(parts)).toBeLessThanOrEqual(1.02 * sizeOf(encodeParts(messages, options)));
  });

  /** Makes random calls, and returns all their results. `replace` gets the decoder wherever that can be saved. */
  function trace(seed, replace) {
    const { next, messages, ...options } = conversation(seed);
    const input = concat(...encodeParts(messages, options), 'what follows');
    const [results, buffer] = [[], Buffer.alloc(5000)];
    let decoder = new MessageStreamDecoder();
    for (let written = 0, turnsAfterEnd = 5; turnsAfterEnd > 0; turnsAfterEnd -= +decoder.finished()) {
      if (next(3) === 0) decoder = replace(decoder);
      results.push(countersOf(decoder), Buffer.from(decoder.unusedInput()).toString('latin1'));
      const size = next([3, 40, 5000][next(3)]);
      if (next(2)) written += decoder.write(input, written, Math.min(size, input.length - written));
      else results.push(buffer.toString('latin1', 0, decoder.read(buffer, 0, size)));
    }
    return results;
  }

  test.each(seeds(24))('has a decoder that keeps its waiting input and its results: seed %i', (seed) => {
    let count = 0;
    const replace = (decoder) =>
      hibernate(decoder) && count++ % 2 ? restored(MessageStreamDecoder, {}, decoder) : decoder;
    expect(trace(seed, replace)).toEqual(trace(seed, (same) => same));
    expect(count).toBeGreaterThan(4);
  });

  test.each([0, 1, 2])("is continued from after a decoder's last whole message, with %i more bytes there", (count) => {
    const messages = split(text(900), 300);
    const [header, first, second, endMark] = encodeParts(messages.slice(0, 2));
    const receiver = new Receiver();
    receiver.receive(concat(header, first, second, endMark.subarray(0, count)));
    const encoder = restored(MessageStreamEncoder, {}, receiver.decoder);
    const kept = concat(header, first, second);
    expect(encoder.totalOutSize()).toBe(kept.length);
    const third = sendMessage(encoder, messages[2]);
    expect(decodeStream(concat(kept, third, endMark))).toMatchObject({ errno: 0, messages });
  });
});
