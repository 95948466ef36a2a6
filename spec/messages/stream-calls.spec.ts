// What each call of the message stream coders promises, also when it is misused.
import { Errno, MessageStreamDecoder, MessageStreamEncoder } from 'lzlib-ts';
import { trainPreset } from 'lzlib-ts/train';
import { concat, text, withFlip } from '../support/data';
import { readAll, split } from '../support/drive';
import { decodeStream, encodeParts, encodeStream, Receiver, stored } from '../support/drive-messages';

const words = text(40_000);
const empty = Buffer.alloc(0);
const hello = Buffer.from('hello, hello');
const trained = trainPreset(split(words.subarray(0, 20_000), 100), { size: 6000 });

describe('the encoder', () => {
  test.each([
    ['nothing', () => {}, []],
    ['a write of no bytes', (encoder) => encoder.write(empty), []],
    ['an ended message', (encoder) => (encoder.write(hello), encoder.endMessage()), [hello]],
    ['an open message', (encoder) => encoder.write(hello), [hello]],
    ['a started message', (encoder) => encoder.startMessage(), [empty]],
    [
      'an open stored message',
      (encoder) => (encoder.startMessage({ compress: false }), encoder.write(hello)),
      [stored(hello)],
    ],
  ])('finishes after %s', (_, prepare, messages) => {
    const encoder = new MessageStreamEncoder();
    prepare(encoder);
    expect([encoder.finish(), encoder.finish(), encoder.finished()]).toEqual([0, 0, false]);
    expect(readAll(encoder)).toHoldBytes(encodeStream(messages));
    expect([encoder.finished(), encoder.hasWork(), encoder.read(null)]).toEqual([true, false, 0]);
  });

  test('takes exactly what writeSize says, and copies it', () => {
    const encoder = new MessageStreamEncoder({ level: 0 });
    const [room, data] = [encoder.writeSize(), Buffer.alloc(1 << 20, 'abc')];
    expect([encoder.write(data), encoder.writeSize(), encoder.write(data)]).toEqual([room, 0, 0]);
    data.fill(0);
    expect([encoder.endMessage(), encoder.hasWork()]).toEqual([0, true]);
    const bytes = readAll(encoder);
    expect(decodeStream(bytes).messages).toEqual([Buffer.alloc(room, 'abc')]);
    expect([encoder.writeSize(), encoder.totalInSize(), encoder.totalOutSize()]).toEqual([room, room, bytes.length]);
  });

  test('refuses a late or bad startMessage, and is unharmed', () => {
    const encoder = new MessageStreamEncoder();
    for (const options of [{ compress: 0 }, { compress: 'no' }, false])
      expect([encoder.startMessage(options), encoder.errno()]).toEqual([-1, Errno.BadArgument]);
    encoder.write(words);
    const start = readAll(encoder);
    expect([encoder.startMessage({ compress: false }), encoder.errno()]).toEqual([-1, Errno.SequenceError]);
    expect(encoder.errorMessage()).toMatch(/before the message's first write/);
    encoder.finish();
    expect(concat(start, readAll(encoder))).toHoldBytes(encodeStream([words]));
  });

  test('takes no message after finish, and is unharmed', () => {
    const encoder = new MessageStreamEncoder();
    encoder.finish();
    expect([encoder.writeSize(), encoder.write(hello), encoder.errno()]).toEqual([0, 0, Errno.Ok]);
    for (const method of ['startMessage', 'endMessage']) {
      expect([encoder[method](), encoder.errno()]).toEqual([-1, Errno.SequenceError]);
      expect(encoder.errorMessage()).toBe(`${method} must come before finish`);
    }
    expect(readAll(encoder)).toHoldBytes(encodeStream([]));
  });
});

describe('the decoder', () => {
  const messages = [hello, empty, empty, stored('token'), words];
  const stream = encodeStream(messages, { checksum: true });

  test('ends a message in the read that gives its last byte, and joins no two', () => {
    const decoder = new MessageStreamDecoder();
    decoder.write(concat(stream, 'rest'));
    const read = (size?) => [decoder.read(null, 0, size), decoder.messageFinished()];
    expect([read(11), read(0), read(), read(), read(), read(4), read(1), read(40_000)]).toEqual([
      [11, false],
      [0, false],
      [1, true],
      [0, true],
      [0, true],
      [4, false],
      [1, true],
      [40_000, true],
    ]);
    expect([decoder.messageFinished(), decoder.hasWork(), ...read()]).toEqual([true, true, 0, false]);
    expect([decoder.finished(), decoder.hasWork(), decoder.writeSize(), decoder.write(hello)]).toEqual([
      true,
      false,
      0,
      0,
    ]);
    expect([decoder.finish(), ...read(), decoder.finished(), decoder.errno()]).toEqual([0, 0, false, true, Errno.Ok]);
    expect([decoder.totalInSize(), decoder.totalOutSize()]).toEqual([stream.length, 40_017]);
    expect(decoder.unusedInput()).toHoldBytes('rest');
  });

  test('reaches the end mark when finish comes before any read', () => {
    const receiver = new Receiver();
    receiver.decoder.write(concat(stream, 'rest'));
    receiver.decoder.finish();
    expect(receiver.receiveAll(empty)).toMatchObject({ errno: Errno.Ok, unused: Buffer.from('rest') });
    expect(receiver.messages).toHaveLength(messages.length);
  });

  test('fails every call after an error', () => {
    const receiver = new Receiver();
    const { decoder } = receiver;
    receiver.receive(withFlip(stream, -1));
    expect([decoder.write(hello), decoder.writeSize(), decoder.read(null), decoder.finish()]).toEqual([-1, -1, -1, -1]);
    expect([decoder.finished(), decoder.messageFinished(), decoder.hasWork()]).toEqual([false, false, false]);
    expect(decoder.errno()).toBe(Errno.DataError);
  });

  test.each([words.subarray(0, 9000), trained])('starts afresh at a reset, from any state: %#', (preset) => {
    const first = encodeStream([stored(words), words], { preset, checksum: true, dictionarySize: 8192, level: 1 });
    const second = [words.subarray(0, 9000), stored('token'), hello];
    const next = encodeStream(second, { preset });
    const receiver = new Receiver({ preset, workLimit: 500 });
    const { decoder } = receiver;
    for (const prepare of [
      () => receiver.receive(concat(first, 'rest')),
      () => receiver.receiveAll(first.subarray(0, 12)),
      () => receiver.receive(first.subarray(0, 20_000)),
      () => receiver.receive(first.subarray(0, -100)),
      () => receiver.receive(withFlip(first, -100)),
      () => (decoder.write(first), decoder.read(null, 0, 5)),
      () => (decoder.write(next), decoder.read(null, 0, 5)),
    ]) {
      decoder.reset();
      prepare();
      expect([decoder.reset(), decoder.errno(), decoder.totalInSize(), decoder.totalOutSize()]).toEqual([0, 0, 0, 0]);
      expect([decoder.finished(), decoder.messageFinished(), decoder.hasWork()]).toEqual([false, false, false]);
      Object.assign(receiver, { messages: [], chunks: [] });
      expect(receiver.receiveAll(next)).toMatchObject({ messages: [second[0], second[1].data, hello], unused: empty });
    }
  });

  test("accepts the encoder's options, so that one object serves both", () => {
    const options = { level: 1, dictionarySize: 8192, checksum: true, preset: trained };
    expect(decodeStream(encodeStream([hello], options), options).messages).toEqual([hello]);
  });
});

test('both coders copy their preset', () => {
  const preset = Buffer.from(words);
  const [encoder, receiver] = [new MessageStreamEncoder({ preset }), new Receiver({ preset })];
  preset.fill(0);
  encoder.write(words.subarray(0, 500));
  encoder.endMessage();
  const bytes = readAll(encoder);
  expect(bytes).toHoldBytes(concat(...encodeParts([words.subarray(0, 500)], { preset: words }).slice(0, 2)));
  expect(receiver.receiveAll(bytes).messages).toEqual([words.subarray(0, 500)]);
});

describe.each([MessageStreamEncoder, MessageStreamDecoder])('%p', (Coder) => {
  const isEncoder = Coder === MessageStreamEncoder;
  const ownCalls = (coder) => (isEncoder ? [coder.startMessage(), coder.endMessage()] : [coder.reset()]);
  const allCalls = (coder) => [
    coder.write(hello),
    coder.writeSize(),
    coder.read(null),
    coder.finish(),
    ...ownCalls(coder),
  ];

  test.each([
    [6, /options must be an object/],
    [{ preset: [1] }, /preset must be/],
    [{ preset: trained.subarray(0, 999) }, /trained preset is cut off/],
    [{ preset: trained, dictionarySize: 4096, maxDictionarySize: 4096 }, /larger than (d|maxD)ictionarySize, 4096/],
    [{ workLimit: 0 }, /workLimit/],
    [{ timeLimit: 0 }, /timeLimit/],
    [{ frames: 'lzlib' }, /frames needs MessageEncoder/],
    [{ independent: true }, /independent needs MessageEncoder/],
    [{ format: 'xz' }, /format/],
    [{ raw: true }, /raw needs/],
    [{ filters: ['x86'] }, /filters needs/],
    [{ lc: 0 }, /lc needs/],
    ...(isEncoder
      ? [
          [{ level: 10 }, /level/],
          [{ dictionarySize: 100 }, /dictionarySize/],
          [{ checksum: 1 }, /checksum must be true or false/],
          [{ memberSize: 100_000 }, /memberSize needs/],
          [{ check: 'sha256' }, /check needs/],
        ]
      : [
          [{ maxDictionarySize: 0 }, /maxDictionarySize/],
          [{ maxMessageSize: -1 }, /maxMessageSize/],
          [{ singleMember: true }, /singleMember needs/],
        ]),
  ])('with bad options, does not throw, and fails every call: %#', (options, cause) => {
    const coder = new Coder(options);
    expect(new Set(allCalls(coder))).toEqual(new Set([-1]));
    expect([coder.errno(), coder.errorMessage()]).toEqual([Errno.BadArgument, expect.stringMatching(cause)]);
    expect(coder.close()).toBe(0);
  });

  test('refuses bad buffers, and is unharmed', () => {
    const coder = new Coder();
    expect([coder.write('text'), coder.write(hello, 5, 99), coder.read([]), coder.errno()]).toEqual([
      -1,
      -1,
      -1,
      Errno.BadArgument,
    ]);
    const stream = encodeStream([hello]);
    coder.write(isEncoder ? hello : stream);
    coder.finish();
    expect(readAll(coder)).toHoldBytes(isEncoder ? stream : hello);
  });

  test('fails every call after close, which may come in the middle of a piece', () => {
    const stream = encodeStream([words]);
    const coder = new Coder({ workLimit: 100 });
    coder.write(isEncoder ? words : stream);
    for (let count = 0; count < 5; count++) coder.read(null);
    expect(coder.close()).toBe(0);
    expect(new Set([...allCalls(coder), coder.close()])).toEqual(new Set([-1]));
    expect([coder.errno(), coder.finished(), coder.hasWork()]).toEqual([Errno.BadArgument, false, false]);
    expect(encodeStream([words])).toHoldBytes(stream);
    expect(decodeStream(stream).messages).toEqual([words]);
  });
});

test('a second startMessage cannot cancel compress: false', () => {
  const encoder = new MessageStreamEncoder();
  encoder.startMessage({ compress: false });
  expect([encoder.startMessage(), encoder.errno()]).toEqual([-1, Errno.SequenceError]);
  encoder.write(hello);
  encoder.endMessage();
  expect(readAll(encoder).subarray(-hello.length)).toHoldBytes(hello);
});

test('empty messages use up writeSize until they are read', () => {
  const encoder = new MessageStreamEncoder();
  const capacity = encoder.writeSize();
  for (let count = 0; count < capacity; count++) encoder.endMessage();
  expect(encoder.writeSize()).toBe(0);
  readAll(encoder);
  expect(encoder.writeSize()).toBe(capacity);
});

test('workLimit bounds the reads of a stored message', () => {
  const decoder = new MessageStreamDecoder({ workLimit: 100 });
  decoder.write(encodeStream([stored(words)]));
  expect([decoder.read(null), decoder.read(null)]).toEqual([99, 100]);
});
