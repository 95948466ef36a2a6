// The bytes of a message stream, and what its decoder makes of wrong ones.
import { compress, Errno, MessageEncoder } from 'lzlib-ts';
import { trainPreset } from 'lzlib-ts/train';
import * as xz from 'lzlib-ts/xz';
import { fuzz } from '../fuzz/fuzzer';
import { concat, randomBytes, text, withByte, withFlip } from '../support/data';
import { split } from '../support/drive';
import { dataOf, decodeStream, encodeParts, encodeStream, Receiver, stored } from '../support/drive-messages';
import { runs } from '../support/effort';
import { PIECE_SIZE, readPlainStream } from '../support/plain-message-stream';
import { crc64 } from '../support/xz';

const words = text(60_000);
const empty = Buffer.alloc(0);
const hex = (digits) => Buffer.from(digits.replaceAll(' ', ''), 'hex');
const HEADER = hex('fc006c6d 01 00 00000100');
const END_MARK = hex('01 656e64');
/** A stored piece that is not its message's last. */
const CONTINUED = concat(hex('02 818001'), words.subarray(0, PIECE_SIZE));
const [trained, otherTrained] = [1, 2].map((seed) => trainPreset(split(text(20_000, seed), 100), { size: 6000 }));

describe('the bytes never change', () => {
  test.each([
    [{}, 'fc006c6d 01 00 00000100'],
    [{ level: 0, preset: '' }, 'fc006c6d 01 00 00000100'],
    [{ checksum: true, dictionarySize: 5001 }, 'fc006c6d 01 01 89130000'],
    // The CRC-64 of these nine digits is the well-known 995dc9bbdf1939fa.
    [{ preset: '123456789', dictionarySize: 2 ** 29 }, 'fc006c6d 01 02 00000020 fa3919dfbbc9'],
  ])('of the header for %j, and of the end mark', (options, header) => {
    expect(encodeParts([], options)).toEqual([hex(header), END_MARK]);
  });

  test('of the hash, which covers all of a preset', () => {
    for (const preset of [trained, words.subarray(0, 9000)])
      expect(encodeParts([], { preset, dictionarySize: 8192 })[0].subarray(10)).toEqual(crc64(preset).subarray(0, 6));
  });

  test.each([
    ['an empty message', empty, false, hex('02 00')],
    ['an empty message with a checksum', empty, true, hex('02 00 00000000')],
    ['a stored message', stored('token'), false, concat(hex('02 05'), 'token')],
    ['a stored message with a checksum', stored('123456789'), true, concat(hex('02 09 2639f4cb'), '123456789')],
    ['a full piece', stored(CONTINUED.subarray(4)), false, withByte(CONTINUED, 1, 0x80)],
    ['two pieces', stored(concat(CONTINUED.subarray(4), '!')), false, concat(CONTINUED, hex('02 01'), '!')],
    ['a compressed message', Buffer.alloc(1), false, hex('04 01 00')],
  ])('of %s', (_, message, checksum, bytes) => {
    const parts = encodeParts([message], { checksum });
    expect(parts[1]).toHoldBytes(bytes);
    expect(decodeStream(concat(...parts)).messages).toEqual([dataOf(message)]);
  });

  test('of an empty payload, for the decoder', () => {
    // By the fourth message, a literal zero is so likely that it takes no byte.
    const stream = concat(HEADER, hex('040100 040100 040100 0301'));
    const messages = Array(4).fill(Buffer.alloc(1));
    const receiver = new Receiver();
    receiver.receive(stream, { writeSizes: [1] });
    expect(receiver.messages).toEqual(messages);
    expect(readPlainStream(stream).messages).toEqual(messages);
  });

  test('of a compressed stream, for the decoder', () => {
    const stream = concat(
      hex('fc006c6d01030000010004202f7d2988 181309b373e33a1c36205b58962608871d3d58396154031853ac0d'),
      hex('02053ba1375f746f6b656e 020000000000 0711b5e0b70da164fb9a 01656e64'),
    );
    const messages = ['to be, or not to be', 'token', '', 'that is not to be'].map((line) => Buffer.from(line));
    expect(decodeStream(stream, { preset: 'that is' })).toMatchObject({ messages, unused: empty });
    expect(readPlainStream(stream, { preset: Buffer.from('that is') })).toMatchObject({ messages, unused: empty });
  });
});

describe('the header alone refuses', () => {
  const headerFor = (options) => encodeParts([], options)[0];
  const withSize = (header, size) => concat(header.subarray(0, 6), new Uint32Array([size]).buffer, header.subarray(10));
  const { DataError, HeaderError, MemError } = Errno;
  const preset = words;

  test.each([
    [/needs a preset/, DataError, headerFor({ preset }), {}],
    [/made with no preset/, DataError, HEADER, { preset }],
    [/not this decoder's preset/, DataError, headerFor({ preset }), { preset: withFlip(preset, -1) }],
    [/not this decoder's preset/, DataError, headerFor({ preset: trained }), { preset: otherTrained }],
    [/not this decoder's preset/, DataError, headerFor({ preset: trained }), { preset }],
    [/1048577 is over maxDictionarySize, 1048576/, MemError, headerFor({ dictionarySize: 2 ** 20 + 1 }), {}],
    [/65536 is over maxDictionarySize, 65535/, MemError, HEADER, { maxDictionarySize: 65_535 }],
    [/less than the preset's/, DataError, withSize(headerFor({ preset: trained }), 4096), { preset: trained }],
    [/invalid dictionary size 4095/, DataError, withSize(HEADER, 4095), {}],
    [/invalid dictionary size/, DataError, withSize(HEADER, 2 ** 29 + 1), { maxDictionarySize: Infinity }],
    [/version 2, which needs a later/, DataError, hex('fc006c6d 02'), {}],
    [/version 0/, DataError, withByte(HEADER, 4, 0), {}],
    [/unknown flags/, DataError, withByte(HEADER, 5, 4), {}],
    [/unknown flags/, DataError, hex('fc006c6d 01 04'), {}],
    [/not a message stream/, HeaderError, 'G', {}],
    [/not a message stream/, HeaderError, withFlip(HEADER, 3), {}],
    [/not a message stream/, HeaderError, new MessageEncoder().encode(words.subarray(0, 0xfc)), {}],
    [/not a message stream.*lzip/, HeaderError, compress('data'), {}],
    [/not a message stream.*xz/, HeaderError, xz.compress('data'), {}],
  ])('%s: %#', (cause, errno, bytes, options) => {
    const receiver = new Receiver(options);
    receiver.receive(Buffer.from(bytes));
    expect([receiver.decoder.errno(), receiver.read(), receiver.messages]).toEqual([errno, -1, []]);
    expect(receiver.decoder.errorMessage()).toMatch(cause);
  });
});

describe('the end', () => {
  const messages = [words.subarray(0, 200), empty, stored('token'), Buffer.alloc(2 * PIECE_SIZE + 5, 'ab')];

  test.each([{}, { checksum: true, preset: trained }])('differs from a cut at any byte: %#', (options) => {
    const parts = encodeParts(messages, options);
    const stream = concat(...parts);
    const ends = messages.map((_, index) => concat(...parts.slice(0, index + 2)).length);
    for (let size = 0; size < stream.length; size++) {
      const receiver = new Receiver({ preset: options.preset });
      const { decoder } = receiver;
      receiver.receive(stream.subarray(0, size));
      const count = ends.filter((end) => end <= size).length;
      expect(receiver.messages).toEqual(messages.slice(0, count).map(dataOf));
      expect([decoder.finished(), decoder.errno(), decoder.hasWork()]).toEqual([false, Errno.Ok, false]);
      const { errno, error, partial } = receiver.receiveAll(empty);
      expect([errno, receiver.messages.length, decoder.finished()]).toEqual([Errno.UnexpectedEof, count, false]);
      expect(error).toMatch(new RegExp(`^input ${size > 0 ? 'ends in' : 'is empty:'} .* \\(at input byte ${size}\\)$`));
      expect(partial).toHoldBytes(dataOf(messages[count] ?? empty).subarray(0, partial.length));
    }
  });

  test('hands back what follows, wherever a packet ends', () => {
    const stream = encodeStream(messages);
    for (const rest of [empty, Buffer.from('QUIT'), stream]) {
      const input = concat(stream, rest);
      for (let size = 1; size <= input.length; size += size < stream.length - 9 ? 13 : 1) {
        const result = decodeStream(input, {}, { writeSizes: [size] });
        expect(result).toMatchObject({ messages: messages.map(dataOf), errno: Errno.Ok, unused: rest });
      }
    }
  });
});

describe('damage comes after the good messages', () => {
  const first = Buffer.from('a good message');
  const start = concat(...encodeParts([first]).slice(0, 2));
  const after = (message) => encodeParts([first, message])[2];
  const piece = after(words.subarray(0, 100));
  const [tag, size] = piece;

  test.each([
    ['a tag of 0', /header is invalid/, hex('00 00')],
    ['a tag in too many bytes', /header is invalid/, hex('8200 00')],
    ['a size in too many bytes', /header is invalid/, hex('02 8000')],
    ['an endless number', /header is invalid/, hex('ffffff')],
    ['a size over 16385', /header is invalid/, hex('02 828001')],
    ['a payload over 16 times its data', /header is invalid/, hex('14 01')],
    ['an empty compressed piece', /header is invalid/, hex('03 00')],
    ['a wrong end mark', /header is invalid/, hex('01 656e65')],
    ['an end mark inside a message', /inside a message/, concat(CONTINUED, END_MARK)],
    ['an empty last piece', /does not continue/, concat(CONTINUED, hex('02 00'))],
    ['a compressed piece after a stored one', /does not continue/, concat(CONTINUED, piece)],
    ['a short payload', /too short/, concat([tag - 2, size], piece.subarray(2, -2))],
    ['a long payload', /too long/, concat([tag + 2, size], piece.subarray(2), [0, 0])],
    ['a match past the end', /runs past/, withByte(after(Buffer.alloc(101, 'z')), 1, 100)],
  ])('%s', (_, cause, bytes) => {
    const stream = concat(start, bytes, END_MARK);
    const expected = { messages: [first], errno: Errno.DataError, error: expect.stringMatching(cause) };
    expect(decodeStream(stream)).toMatchObject(expected);
    expect(decodeStream(stream, { workLimit: 1 }, { writeSizes: [1], readSizes: [7] })).toMatchObject(expected);
    expect(readPlainStream(stream)).toMatchObject({ messages: [first], problem: expect.any(String) });
  });

  test('with a checksum, no flipped bit ends a wrong message', () => {
    const messages = [words.subarray(0, 60), stored('token'), empty, Buffer.alloc(PIECE_SIZE + 1, 'ab')];
    const stream = encodeStream(messages, { checksum: true });
    const errors = [];
    for (let bit = 8 * HEADER.length; bit < 8 * stream.length; bit++) {
      const result = decodeStream(withFlip(stream, bit >> 3, bit & 7));
      expect(result.messages).toEqual(messages.slice(0, result.unused ? 4 : result.messages.length).map(dataOf));
      errors.push(result.error);
    }
    expect(errors).toContainEqual(expect.stringMatching(/checksum does not match/));
  });
});

describe('maxMessageSize', () => {
  describe.each([true, false])('with compress: %s', (compress) => {
    test.each([0, 100, PIECE_SIZE, 40_000])('allows each message %i bytes, and no more', (maxMessageSize) => {
      const messages = [0, 0, 1].map((extra) => words.subarray(0, maxMessageSize + extra));
      const stream = encodeStream(compress ? messages : messages.map(stored), { level: 0 });
      const result = decodeStream(stream, { maxMessageSize });
      expect(result).toMatchObject({ messages: messages.slice(0, 2), errno: Errno.MemError });
      expect(result.error).toMatch(`maxMessageSize, ${maxMessageSize}`);
      expect(result.partial.length).toBeLessThanOrEqual(maxMessageSize);
    });
  });

  test('is 16 MiB by default, and stops a message that never ends', () => {
    const { decoder } = new Receiver();
    decoder.write(HEADER);
    let size = 0;
    for (let count = 0; count < 2000 && decoder.write(CONTINUED) > 0; count++) size += Math.max(decoder.read(null), 0);
    expect([size, decoder.errno()]).toEqual([16 << 20, Errno.MemError]);
  });
});

test("memory follows the data, and not the header's dictionary", () => {
  const message = randomBytes(3000);
  const before = process.memoryUsage().arrayBuffers;
  const stream = encodeStream([message], { dictionarySize: 2 ** 29 });
  expect(decodeStream(stream, { maxDictionarySize: Infinity }).messages).toEqual([message]);
  expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(4 << 20);
});

test('the fuzzer finds nothing in its first cases of message streams', () => {
  const { finds, endings } = fuzz({ format: 'message-streams', firstSeed: 1, isDone: (count) => count === runs(240) });
  expect(finds).toEqual([]);
  expect(Object.keys(endings)).toEqual(expect.arrayContaining(['Ok', 'DataError', 'UnexpectedEof']));
});
