import fc from 'fast-check';
import { Errno, LzipError, MessageDecoder, MessageEncoder } from 'lzlib-ts';
import { trainPreset } from 'lzlib-ts/train';
import { concat, mixed, randomBytes, text, withFlip } from '../support/data';
import { split } from '../support/drive';
import { runs } from '../support/effort';
import { PlainFrameReader } from '../support/plain-frames';

const words = text(60_000);
const framesOf = (messages, options?) => {
  const encoder = new MessageEncoder(options);
  return messages.map((message) => encoder.encode(message));
};

function errorOf(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
}

describe('round trips', () => {
  test('over sizes, levels, presets and resets, as a plain reader of the format agrees', () => {
    const size = fc.oneof(fc.nat(4), fc.nat(300), fc.nat(300), fc.nat(9000));
    const step = fc.record({ size, start: fc.nat(40_000), resets: fc.nat(5).map((number) => number === 0) });
    const options = fc.record({
      level: fc.nat(9),
      dictionarySize: fc.constantFrom(undefined, 4096, 5001),
      checksum: fc.boolean(),
      preset: fc.constantFrom(0, 0, 1, 3, 1001, 6000).map((count) => words.subarray(0, count)),
    });
    const source = concat(words.subarray(0, 25_000), mixed(25_000));
    fc.assert(
      fc.property(options, fc.array(step, { maxLength: 12 }), (options, steps) => {
        const [encoder, decoder] = [new MessageEncoder(options), new MessageDecoder(options)];
        let [plain, fresh] = [new PlainFrameReader(options), new MessageEncoder(options)];
        for (const { size, start, resets } of steps) {
          if (resets) {
            encoder.reset();
            decoder.reset();
            [plain, fresh] = [new PlainFrameReader(options), new MessageEncoder(options)];
          }
          const message = source.subarray(start, start + size);
          const frame = encoder.encode(message);
          expect(frame).toHoldBytes(fresh.encode(message));
          expect(decoder.decode(frame)).toHoldBytes(message);
          expect(plain.read(frame)).toHoldBytes(message);
        }
      }),
      { numRuns: runs(60) },
    );
  });

  test.each([0, 1, 6])('of messages many times the dictionary, and after them, at level %i', (level) => {
    const options = { level, checksum: true, preset: text(70_000, 2) };
    const [encoder, decoder] = [new MessageEncoder(options), new MessageDecoder(options)];
    for (const message of [mixed(300_000), words.subarray(0, 50), randomBytes(100_000), Buffer.alloc(1_200_000)])
      expect(decoder.decode(encoder.encode(message))).toHoldBytes(message);
    encoder.reset();
    expect(encoder.encode(words)).toHoldBytes(framesOf([words], options)[0]);
  });

  test('with a dictionary and a preset that are too large to move at once', () => {
    const options = { level: 2, dictionarySize: 400_000, preset: text(500_000) };
    const [encoder, decoder] = [new MessageEncoder(options), new MessageDecoder(options)];
    for (let round = 0; round < 2; round++) {
      for (const message of split(text(900_000, 3), 70_001))
        expect(decoder.decode(encoder.encode(message))).toHoldBytes(message);
      encoder.reset();
      decoder.reset();
    }
  });

  test('a string is UTF-8, and frames and messages own their bytes', () => {
    const [frame, next] = framesOf(['naïve ☃', new Uint16Array([1, 2]).buffer]);
    const decoder = new MessageDecoder();
    const message = decoder.decode(frame.buffer);
    expect(decoder.decode(new DataView(next.buffer))).toHoldBytes([1, 0, 2, 0]);
    expect(message).toHoldBytes('naïve ☃');
    expect(message.buffer.byteLength).toBe(message.length);
  });

  test.each([0, 3, 6])('with resets, frames stand alone against the preset at level %i', (level) => {
    const preset = Buffer.from(words.subarray(0, 20_000));
    const [encoder, decoder] = [new MessageEncoder({ level, preset }), new MessageDecoder({ preset })];
    preset.fill(0);
    const messages = split(words.subarray(0, 3000), 300);
    const frames = messages.map((message) => (encoder.reset(), encoder.encode(message)));
    expect(Math.max(...frames.map((frame) => frame.length))).toBeLessThan(30);
    for (const index of [7, 2, 2, 9])
      expect((decoder.reset(), decoder.decode(frames[index]))).toHoldBytes(messages[index]);
  });
});

describe.each([
  ['no preset', undefined],
  ['a plain preset', words.subarray(0, 6000)],
  ['a trained preset', trainPreset(split(words.subarray(0, 8000), 100), { size: 2000 })],
])('independent frames with %s', (_, preset) => {
  const messages = [...split(words.subarray(5000, 7000), 400), Buffer.alloc(0), mixed(80_000), words.subarray(0, 9)];

  test.each([0, 1, 6])('have the bytes that resets give, and decode in any order, at level %i', (level) => {
    const frames = framesOf(messages, { level, preset, independent: true });
    const encoder = new MessageEncoder({ level, preset });
    expect(frames).toEqual(messages.map((message) => (encoder.reset(), encoder.encode(message))));
    const decoder = new MessageDecoder({ preset, independent: true });
    for (const index of [4, 6, 2, 2, 5, 7, 0]) expect(decoder.decode(frames[index])).toHoldBytes(messages[index]);
  });

  test('are not harmed by a bad one', () => {
    const options = { preset, independent: true, checksum: true };
    const frames = framesOf(messages, options);
    const decoder = new MessageDecoder({ ...options, maxMessageSize: 1000 });
    const flipped = Array.from({ length: 40 }, (_, index) => withFlip(frames[0], index >> 2, index & 7));
    for (const bad of [Buffer.alloc(0), frames[0].subarray(0, 7), concat(frames[0], 'more'), frames[6], ...flipped]) {
      const error = errorOf(() => decoder.decode(bad));
      expect(error).toBeInstanceOf(LzipError);
      expect(error.message).not.toMatch(/\breset|may be lost/);
      expect(decoder.decode(frames[1])).toHoldBytes(messages[1]);
    }
  });
});

test('compact frames have no end: finish says so, and does no harm', () => {
  const [encoder, decoder] = [new MessageEncoder(), new MessageDecoder()];
  decoder.decode(encoder.encode('before'));
  const error = errorOf(() => encoder.finish());
  expect(error).toBeInstanceOf(LzipError);
  expect(error.message).toMatch(/needs frames: 'lzlib', since compact frames have no end/);
  for (const message of ['before and after', '']) {
    expect(decoder.decode(encoder.encode(message))).toHoldBytes(message);
    expect(decoder.finished).toBe(false);
  }
});

describe('bad frames', () => {
  const [frame] = framesOf([words.subarray(0, 300)]);
  const far = concat(randomBytes(5000), randomBytes(5000));

  test.each([
    [/cut off in its length/, Errno.UnexpectedEof, []],
    [/cut off in its length/, Errno.UnexpectedEof, [0x80]],
    [/length has too many bytes/, Errno.DataError, [0x81, 0]],
    [/length has too many bytes/, Errno.DataError, Array(9).fill(0x80)],
    [/maxMessageSize, 1/, Errno.MemError, [0, 7, 7], { maxMessageSize: 1 }],
    [/checksum mismatch/, Errno.DataError, [0, 0, 0, 0, 0, 7], { checksum: true }],
    [/too long/, Errno.DataError, concat(frame, [0, 0])],
    [/cut off/, Errno.UnexpectedEof, frame.subarray(0, 2)],
    [/cut off/, Errno.UnexpectedEof, [0, 0], { checksum: true }],
    [/maxMessageSize, 299/, Errno.MemError, frame, { maxMessageSize: 299 }],
    [/maxMessageSize, 16777216/, Errno.MemError, [0x81, 0x80, 0x80, 8]],
    [/dictionarySize may be over this end's 4096/, Errno.DataError, framesOf([far])[0], { dictionarySize: 4096 }],
    [/start of the data.*preset/, Errno.DataError, framesOf([words], { preset: words })[0]],
    [/runs past the message's end/, Errno.DataError, withFlip(framesOf(['a'.repeat(101)])[0], 0)],
    [/checksum mismatch/, Errno.DataError, withFlip(framesOf(['abc'], { checksum: true })[0], 4), { checksum: true }],
    [/frames: 'lzlib'/, Errno.DataError, framesOf([words], { frames: 'lzlib' })[0]],
  ])('%s: %#', (message, errno, bytes, ...options) => {
    const error = errorOf(() => new MessageDecoder(...options).decode(Buffer.from(bytes)));
    expect(error).toBeInstanceOf(LzipError);
    expect(error).toMatchObject({ errno, message: expect.stringMatching(message) });
    expect(error.position).toBeLessThanOrEqual(bytes.length);
  });

  test('stop a decoder until it is reset', () => {
    const decoder = new MessageDecoder();
    expect(() => decoder.decode('text')).toThrow(TypeError);
    expect(() => decoder.decode(frame.subarray(0, 2))).toThrow(/cut off/);
    expect(() => decoder.decode(frame)).toThrow(/must be reset.*cut off/);
    decoder.reset();
    expect(decoder.decode(frame)).toHoldBytes(words.subarray(0, 300));
  });

  test('take memory for their content, not for the length that they claim', () => {
    const decoder = new MessageDecoder({ maxMessageSize: Infinity, dictionarySize: 2 ** 29 });
    const before = process.memoryUsage().arrayBuffers;
    expect(() => decoder.decode(Buffer.from([0xff, 0xff, 0xff, 0xff, 0xff, 0x7f, 0, 0, 0]))).toThrow(/cut off/);
    expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(100_000);
  });

  test('with a checksum, every cut and bit flip gives the message or an error', () => {
    const message = words.subarray(0, 200);
    const [whole] = framesOf([message], { checksum: true });
    const cuts = Array.from(whole, (_, size) => whole.subarray(0, size));
    const flips = Array.from({ length: 8 * whole.length }, (_, bit) => withFlip(whole, bit >> 3, bit & 7));
    for (const damaged of [...cuts, ...flips]) {
      let result;
      const error = errorOf(() => (result = new MessageDecoder({ checksum: true }).decode(damaged)));
      if (error) expect(error.code).toMatch(/data_error|unexpected_eof/);
      else expect(result).toHoldBytes(message);
    }
  });
});

describe.each([MessageEncoder, MessageDecoder])('%p', (Kind) => {
  test.each([
    [6, /options must be an object/],
    [{ frames: 'lzip' }, /frames must be 'compact' or 'lzlib', not 'lzip'/],
    [{ frames: 'lzlib', preset: words }, /preset needs compact frames/],
    [{ frames: 'lzlib', checksum: true }, /checksum needs compact frames/],
    [{ frames: 'lzlib', independent: true }, /independent needs compact frames/],
    [{ independent: 1 }, /independent must be true or false/],
    [{ checksum: 1 }, /checksum must be true or false/],
    [{ preset: [1] }, /preset must be/],
    [{ dictionarySize: 100 }, /dictionarySize/],
    [Kind === MessageEncoder ? { level: 10 } : { maxMessageSize: -1 }, /level|maxMessageSize/],
  ])('refuses bad options: %#', (options, message) => {
    expect(() => new Kind(options)).toThrow(RangeError);
    expect(() => new Kind(options)).toThrow(message);
  });

  test('does nothing after close', () => {
    const coder = new Kind();
    coder.close();
    coder.close();
    expect(() => (coder.encode ?? coder.decode).call(coder, new Uint8Array(1))).toThrow(/closed/);
    expect(() => coder.reset()).toThrow(/closed/);
  });
});
