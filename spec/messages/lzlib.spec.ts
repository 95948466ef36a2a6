import { compress, decompress, Errno, MessageDecoder, MessageEncoder } from 'lzlib-ts';
import { CDecoder, CEncoder } from '../support/c-lzlib';
import { concat, mixed, text, withFlip } from '../support/data';
import { drive, flushMessage, receive, split } from '../support/drive';
import { describeWith } from '../support/tools';

const frames = 'lzlib';
const messages = [Buffer.alloc(0), ...split(text(20_000), 97), Buffer.alloc(0), mixed(700_000), Buffer.from('x')];

describeWith('liblz').each([0, 1, 6, 9])('with C lzlib at level %i', (level) => {
  test('it reads each of our frames at once', () => {
    const [encoder, decoder] = [new MessageEncoder({ level, frames }), new CDecoder()];
    for (const message of messages) expect(receive(decoder, encoder.encode(message))).toHoldBytes(message);
    encoder.reset();
    decoder.reset();
    expect(receive(decoder, encoder.encode('again'))).toHoldBytes('again');
    decoder.close();
  });

  test('we read each of its flushes, and the end of its member', () => {
    const encoder = new CEncoder({ level, dictionarySize: level ? 100_000 : 65535 });
    const decoder = new MessageDecoder({ frames, dictionarySize: 100_000 });
    for (const message of messages) expect(decoder.decode(flushMessage(encoder, message))).toHoldBytes(message);
    expect(decoder.decode(drive(encoder, Buffer.from('bye')).output)).toHoldBytes('bye');
    expect(decoder.decode(compress('a new member'))).toHoldBytes('a new member');
  });

  test.each([0, 5])('it sees our goodbye after %i messages as a clean end', (count) => {
    const [encoder, decoder] = [new MessageEncoder({ level, frames }), new CDecoder()];
    for (const message of messages.slice(0, count)) receive(decoder, encoder.encode(message));
    const goodbye = encoder.finish();
    expect([decoder.write(goodbye), decoder.read(Buffer.alloc(9)), decoder.memberFinished()]).toEqual([
      goodbye.length,
      0,
      true,
    ]);
    expect(drive(decoder, Buffer.alloc(0))).toMatchObject({ errno: Errno.Ok, output: Buffer.alloc(0) });
  });

  test.each(['', 'bye'])('we tell its goodbye, with the message %j, from an empty message', (last) => {
    const encoder = new CEncoder({ level, dictionarySize: level ? 65_536 : 65_535 });
    const decoder = new MessageDecoder({ frames });
    expect(decoder.finished).toBe(false);
    for (const message of [messages[0], messages[1], messages[0]]) {
      expect(decoder.decode(flushMessage(encoder, message))).toHoldBytes(message);
      expect(decoder.finished).toBe(false);
    }
    expect(decoder.decode(drive(encoder, Buffer.from(last)).output)).toHoldBytes(last);
    expect(decoder.finished).toBe(true);
  });
});

describe('a goodbye', () => {
  function conversation() {
    const [encoder, decoder] = [new MessageEncoder({ frames }), new MessageDecoder({ frames })];
    const hello = encoder.encode('hello');
    decoder.decode(hello);
    return { encoder, decoder, hello, goodbye: encoder.finish() };
  }

  test('makes the frames an lzip file, and stops the encoder until a reset starts another member', () => {
    const { encoder, decoder, hello, goodbye } = conversation();
    expect(decompress(concat(hello, goodbye))).toHoldBytes('hello');
    expect([decoder.decode(goodbye).length, decoder.finished]).toEqual([0, true]);
    for (const call of [() => encoder.encode('more'), () => encoder.finish()])
      expect(call).toThrow(expect.objectContaining({ errno: Errno.SequenceError }));
    encoder.reset();
    expect(decoder.decode(encoder.encode('again'))).toHoldBytes('again');
    expect(decoder.finished).toBe(false);
    decoder.decode(encoder.finish());
    expect(decoder.finished).toBe(true);
    decoder.reset();
    expect(decoder.finished).toBe(false);
    encoder.close();
    expect(() => encoder.finish()).toThrow(/closed/);
  });

  test('does not count if it is cut, or if its trailer is wrong', () => {
    const { goodbye } = conversation();
    const cuts = Array.from(goodbye, (_, size) => goodbye.subarray(0, size));
    for (const bad of [...cuts, ...[-20, -16, -8].map((index) => withFlip(goodbye, index))]) {
      const { decoder } = conversation();
      expect(() => decoder.decode(bad)).toThrow(/cut off|mismatch/);
      expect(decoder.finished).toBe(false);
    }
  });
});

describe('bad frames', () => {
  const encoder = new MessageEncoder({ frames });
  const [first, second] = [encoder.encode(messages[1]), encoder.encode(messages[2])];

  test('a cut is an error, unless it leaves the whole message and a marker', () => {
    let wholeCount = 0;
    for (let size = 0; size < first.length; size++) {
      let message;
      try {
        message = new MessageDecoder({ frames }).decode(first.subarray(0, size));
      } catch (error) {
        expect(error).toMatchObject({ errno: Errno.UnexpectedEof, position: size });
        continue;
      }
      expect(message).toHoldBytes(messages[1]);
      wholeCount++;
    }
    expect(wholeCount).toBeLessThanOrEqual(1);
  });

  test.each([
    [/maxMessageSize, 96/, first, { maxMessageSize: 96 }],
    [/maxMessageSize, 16777216/, compress(new Uint8Array(17 << 20), { level: 0 }), {}],
    [/65536 is over this end's dictionarySize, 4096/, first, { dictionarySize: 4096 }],
    [/frames: 'lzlib'/, new MessageEncoder().encode(messages[1]), {}],
    [/frames: 'lzlib'/, new MessageEncoder().encode('a'), {}],
  ])('%s', (message, frame, options) => {
    expect(() => new MessageDecoder({ frames, ...options }).decode(frame)).toThrow(message);
  });

  test('an error has its place in the frame, and lasts until a reset', () => {
    const decoder = new MessageDecoder({ frames });
    decoder.decode(first);
    expect(() => decoder.decode(Buffer.from(second).fill(1, 0, 1))).toThrow(/nonzero.*\(at input byte 0\)$/);
    expect(() => decoder.decode(second)).toThrow(/reset/);
    decoder.reset();
    expect(decoder.decode(first)).toHoldBytes(messages[1]);
  });
});
