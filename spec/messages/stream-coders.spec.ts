// Round trips through the message stream coders. stream-format.spec.ts has the bytes and bad input, and
// stream-calls.spec.ts has the calls and their options.
import fc from 'fast-check';
import { Errno, MessageDecoder, MessageEncoder, MessageStreamEncoder } from 'lzlib-ts';
import { trainPreset } from 'lzlib-ts/train';
import { concat, mixed, randomBytes, records, seeded, text } from '../support/data';
import { readAll, split } from '../support/drive';
import {
  dataOf,
  decodeStream,
  encodeParts,
  encodeStream,
  Receiver,
  sendMessage,
  stored,
} from '../support/drive-messages';
import { runs } from '../support/effort';
import { PIECE_SIZE, readPlainStream } from '../support/plain-message-stream';

const words = text(100_000);
const source = concat(words.subarray(0, 30_000), mixed(70_000));
const empty = Buffer.alloc(0);
const trained = trainPreset(split(words.subarray(0, 8000), 100), { size: 2000 });
const trainedOnRecords = trainPreset(split(records(8000), 96), { size: 2000 });

/** The result of decoding a sound stream of `messages`, with nothing after it. */
const cleanEnd = (messages) => ({
  messages: messages.map(dataOf),
  partial: empty,
  errno: Errno.Ok,
  error: '',
  unused: empty,
});

afterEach(() => jest.restoreAllMocks());

describe('round trips', () => {
  test('over sizes, levels and presets, each message arrives with no further byte, as a plain reader agrees', () => {
    const size = fc.oneof(fc.nat(4), fc.nat(300), fc.nat(300), fc.nat(20_000));
    const message = fc.tuple(fc.nat(70_000), size, fc.nat(4)).map(([start, length, kind]) => {
      const data = source.subarray(start, start + length);
      return kind === 0 ? stored(data) : data;
    });
    const options = fc.record({
      level: fc.nat(9),
      dictionarySize: fc.constantFrom(undefined, 4096, 5001),
      checksum: fc.boolean(),
      preset: fc.constantFrom(undefined, trained, ...[0, 1, 1001, 6000].map((count) => words.subarray(0, count))),
    });
    const lengths = fc.array(fc.oneof(fc.integer({ min: 1, max: 9 }), fc.integer({ min: 1, max: 9000 })), {
      minLength: 1,
    });
    const sizes = fc.record({ writeSizes: lengths, readSizes: lengths });
    fc.assert(
      fc.property(options, fc.array(message, { maxLength: 8 }), sizes, (options, messages, sizes) => {
        const [header, ...parts] = encodeParts(messages, options);
        const receiver = new Receiver({ preset: options.preset });
        receiver.receive(header, sizes);
        for (const [index, message] of messages.entries()) {
          receiver.receive(parts[index], sizes);
          expect(receiver.messages.slice(index)).toEqual([dataOf(message)]);
        }
        expect(receiver.decoder.finished()).toBe(false);
        expect(receiver.receiveAll(parts.at(-1), sizes)).toEqual(cleanEnd(messages));
        const plain = readPlainStream(concat(header, ...parts), options);
        expect(plain).toMatchObject({ messages: messages.map(dataOf), unused: empty });
      }),
      { numRuns: runs(160) },
    );
  });

  test.each([0, 1, 6])('of sizes around multiples of a piece, at level %i', (level) => {
    const sizes = [1, 2, 3].flatMap((count) => [-1, 0, 1].map((extra) => count * PIECE_SIZE + extra));
    const data = Buffer.alloc(4 * PIECE_SIZE, words.subarray(0, 999));
    const messages = sizes.flatMap((size) => [data.subarray(0, size), stored(source.subarray(0, size))]);
    const stream = encodeStream(messages, { level, checksum: level > 0 });
    expect(decodeStream(stream)).toEqual(cleanEnd(messages));
    const plain = readPlainStream(stream);
    expect(plain.messages).toEqual(messages.map(dataOf));
    expect(plain.pieces).toHaveLength(2 * (1 + 1 + 2 + 2 + 2 + 3 + 3 + 3 + 4));
  });

  test.each([
    { level: 0, checksum: true },
    { level: 1, dictionarySize: 4096 },
  ])('of several megabytes, and of what follows them, with %j', (options) => {
    const large = concat(mixed(600_000), randomBytes(100_000), Buffer.alloc(3_000_000));
    const messages = [large, words.subarray(0, 50), stored(large), empty, words];
    expect(decodeStream(encodeStream(messages, options))).toEqual(cleanEnd(messages));
  });

  test.each([300_000, 1 << 20])('of a stream several times a dictionary of %i bytes', (dictionarySize) => {
    const block = randomBytes(dictionarySize - 1000);
    const preset = concat(words, block);
    const messages = split(Buffer.alloc(4.5 * dictionarySize, block), 70_001);
    const stream = encodeStream(messages, { level: 1, dictionarySize, preset, workLimit: 5000 });
    // Only matches from the far end of the dictionary can make it this small.
    expect(stream.length).toBeLessThan(dictionarySize / 20);
    expect(decodeStream(stream, { preset, workLimit: 5000 })).toEqual(cleanEnd(messages));
  });

  test('of many messages that are written before one read', () => {
    const messages = split(source.subarray(0, 40_000), 20).map((data, index) =>
      index % 7 === 0 ? stored(data) : index % 5 === 0 ? empty : data,
    );
    const encoder = new MessageStreamEncoder();
    for (const message of messages) {
      encoder.startMessage({ compress: !message.data });
      expect([encoder.write(dataOf(message)), encoder.endMessage()]).toEqual([dataOf(message).length, 0]);
    }
    encoder.finish();
    const buffer = Buffer.alloc(1 << 16);
    const stream = buffer.subarray(0, encoder.read(buffer));
    expect(encoder.finished()).toBe(true);
    expect(stream).toHoldBytes(encodeStream(messages));
    expect(decodeStream(stream)).toEqual(cleanEnd(messages));
  });

  test.each([
    ['a plain preset', words.subarray(0, 8000), {}],
    ['a preset longer than the dictionary', concat(source, words.subarray(0, 4000)), { dictionarySize: 4096 }],
    ["a preset longer than level 0's dictionary", concat(source, words.subarray(0, 4000)), { level: 0 }],
    ['a trained preset', trained, {}],
  ])('%s makes the first message smaller, and is all that the decoder needs', (_, preset, options) => {
    const messages = [words.subarray(1000, 1300), words.subarray(50_000, 52_000)];
    const parts = encodeParts(messages, { ...options, preset });
    expect(parts[1].length).toBeLessThan(0.8 * encodeParts(messages, options)[1].length);
    expect(decodeStream(concat(...parts), { preset })).toEqual(cleanEnd(messages));
    expect(readPlainStream(concat(...parts), { preset }).messages).toEqual(messages);
  });
});

describe('the bytes', () => {
  const messages = [words.subarray(0, 90), source.subarray(20_000, 54_000), stored(words.subarray(0, 17_000)), empty];
  messages.push(words.subarray(0, 700));

  test.each([0, 1, 6, 9])('do not depend on the sizes of calls, or on the limits, at level %i', (level) => {
    let time = 0;
    jest.spyOn(performance, 'now').mockImplementation(() => (time += 0.3));
    const options = { level, checksum: true };
    const expected = encodeStream(messages, options);
    for (const [limits, sizes] of [
      [{}, { writeSizes: [1, 700, PIECE_SIZE], readSizes: [3, 50] }],
      [{ workLimit: 1 }, {}],
      [{ timeLimit: 1 }, { writeSizes: [5000], readSizes: [999] }],
    ]) {
      expect(encodeStream(messages, { ...options, ...limits }, sizes)).toHoldBytes(expected);
      expect(decodeStream(expected, limits, sizes)).toEqual(cleanEnd(messages));
    }
  });

  test.each([0, 1, 6])('of other messages do not depend on a stored one, at level %i', (level) => {
    const [first, second] = [words.subarray(0, 301), words.subarray(200, 20_000)];
    const options = { level, checksum: true };
    const [, ...expected] = encodeParts([first, second], options);
    for (const secret of [empty, second.subarray(0, 33), second, randomBytes(200_000)]) {
      const parts = encodeParts([stored(secret), first, stored(secret), second], options);
      expect([parts[2], parts[4], parts[5]]).toEqual(expected);
      expect(parts[3]).toHoldBytes(parts[1]);
      expect(parts[1].length).toBe(encodeParts([stored(Buffer.alloc(secret.length))], options)[1].length);
    }
  });

  test.each([0, 6])('of a short message are at most 2 more than its compact frame, at level %i', (level) => {
    const short = [empty, ...split(source.subarray(25_000, 45_000), 333)];
    const [frames, encoder] = [new MessageEncoder({ level }), new MessageStreamEncoder({ level })];
    readAll(encoder);
    const extras = short.map((message) => sendMessage(encoder, message).length - frames.encode(message).length);
    expect(Math.max(...extras)).toBeLessThanOrEqual(2);
  });
});

test('connections that take turns in the middle of pieces do not disturb each other, or frames', () => {
  const next = seeded(1);
  const connections = Array.from({ length: 8 }, (_, index) => {
    const preset = [undefined, trained, trainedOnRecords, words.subarray(0, 500)][index % 4];
    const options = { level: [0, 2, 6][index % 3], checksum: index < 4, preset };
    const messages = [mixed(18_000, index), stored(randomBytes(900, index)), text(2000, index), text(50, index)];
    const workLimit = 1 + 60 * index;
    const encoder = new MessageStreamEncoder({ ...options, workLimit });
    for (const message of messages) {
      encoder.startMessage({ compress: !message.data });
      encoder.write(dataOf(message));
      encoder.endMessage();
    }
    encoder.finish();
    return { options, messages, encoder, receiver: new Receiver({ preset, workLimit }), sent: [] };
  });
  const [frameEncoder, frameDecoder] = [new MessageEncoder(), new MessageDecoder()];
  const buffer = Buffer.alloc(20_000);
  for (
    let open = connections;
    open.length > 0;
    open = open.filter(({ receiver }) => receiver.decoder.writeSize() > 0)
  ) {
    const { encoder, receiver, sent } = open[next(open.length)];
    sent.push(Buffer.from(buffer.subarray(0, encoder.read(buffer, 0, next(2) ? buffer.length : 1 + next(50)))));
    receiver.decoder.write(sent.at(-1));
    receiver.read(1 + next(3000));
    if (next(20) > 0) continue;
    const message = randomBytes(next(100), next(9));
    expect(frameDecoder.decode(frameEncoder.encode(message))).toHoldBytes(message);
  }
  for (const { options, messages, receiver, sent } of connections) {
    expect(Buffer.concat(sent)).toHoldBytes(encodeStream(messages, options));
    expect(receiver.receiveAll(empty)).toEqual(cleanEnd(messages));
  }
});

describe.each([true, false])('with compress: %s, a long message', (compress) => {
  test('passes through both coders as it is written, in bounded memory and bounded reads', () => {
    const [chunk, buffer] = [Buffer.alloc(1 << 20, words.subarray(0, 999)), Buffer.alloc(1 << 16)];
    const encoder = new MessageStreamEncoder({ level: 0, workLimit: 4096 });
    const { decoder } = new Receiver({ workLimit: 4096, maxMessageSize: Infinity });
    const before = process.memoryUsage().arrayBuffers;
    encoder.startMessage({ compress });
    let [written, received, mostInFlight, longestRead] = [0, 0, 0, 0];
    const measure = (count, read) => {
      const start = count();
      const result = read();
      longestRead = Math.max(longestRead, count() - start);
      return result;
    };
    while (written < 16 << 20) {
      written += encoder.write(chunk);
      const count = measure(
        () => encoder.totalInSize(),
        () => encoder.read(buffer),
      );
      decoder.write(buffer, 0, count);
      while (decoder.hasWork())
        received += measure(
          () => decoder.totalOutSize(),
          () => decoder.read(null),
        );
      mostInFlight = Math.max(mostInFlight, written - received);
    }
    expect(decoder.messageFinished()).toBe(false);
    expect(mostInFlight).toBeLessThan(256 << 10);
    // Stored data is only copied, so a read may take much more of it.
    expect(longestRead).toBeLessThanOrEqual(compress ? 4096 + 8192 : 1 << 16);
    expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(4 << 20);
  });

  test('is not decoded far ahead of a slow reader', () => {
    const data = Buffer.alloc(2_000_000);
    const stream = encodeStream([compress ? data : stored(data)], { level: 0, dictionarySize: 1 << 20 });
    const { decoder } = new Receiver();
    for (let turn = 0, written = 0; turn < 50; turn++) {
      written += decoder.write(stream, written);
      expect(decoder.read(null, 0, 10)).toBe(10);
    }
    expect(decoder.totalOutSize()).toBeLessThanOrEqual(500 + 65_536);
  });
});
