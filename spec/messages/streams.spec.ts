import { getEventListeners, once } from 'node:events';
import { PassThrough, Readable, Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { promisify } from 'node:util';
import { LzipError, MessageStreamDecoder, MessageStreamEncoder } from 'lzlib-ts';
import * as node from 'lzlib-ts/node';
import * as web from 'lzlib-ts/web';
import { concat, randomBytes, seeded, text, withFlip } from '../support/data';
import { split } from '../support/drive';
import { encodeStream, stored } from '../support/drive-messages';
import { asStrings, wireOf, wireParts } from '../support/message-wire';
import { endsOf, runThrough, whenStill } from '../support/stream-ends';

const short = ['', 'hello', '', '', 'hello again', 'x', ''];
const shortWire = wireOf(short);
const variedInput = [...short, text(70_000), '', randomBytes(20_000), text(16_384), text(65_536), 'last'];
const [varied, variedWire] = [asStrings(variedInput), wireOf(variedInput)];

/** Three good messages, and a fourth with a wrong CRC. */
const good = asStrings(['one', '', text(100_000)]);
const damagedWire = concat(
  ...wireParts([...good, 'damaged'], { checksum: true }).map((part, index) => (index === 3 ? withFlip(part, 2) : part)),
);

/** A stream with `count` empty messages, made without a call for each. */
function emptyFlood(count) {
  const [first, next, endMark] = wireParts(['', '']);
  return concat(first, Buffer.alloc(next.length * (count - 1), next), endMark);
}

/** Spies on the coder inside the next stream that is used. */
function watch(Coder) {
  const [write, close] = ['write', 'close'].map((method) => jest.spyOn(Coder.prototype, method));
  const total = (name) => () => write.mock.contexts[0]?.[name]() ?? 0;
  const isClosed = () => close.mock.contexts.includes(write.mock.contexts[0]);
  return { isClosed, totalIn: total('totalInSize'), totalOut: total('totalOutSize') };
}

/** How many turns the event loop gets during `work`, on a clock that gains a millisecond at each look. */
async function countTurns(work) {
  let [time, turns] = [0, 0];
  const { now } = Date;
  Date.now = () => time++;
  let immediate;
  const turn = () => (immediate = setImmediate(() => [turns++, turn()]));
  turn();
  try {
    await work();
  } finally {
    clearImmediate(immediate);
    Date.now = now;
  }
  return turns;
}

afterEach(() => jest.useRealTimers().restoreAllMocks());

describe.each([
  ['lzlib-ts/node', node],
  ['lzlib-ts/web', web],
])('%s', (_, { createMessageCompress, createMessageDecompress }) => {
  async function encode(messages, options?) {
    const { chunks, error } = await runThrough(createMessageCompress(options), messages);
    if (error) throw error;
    return concat(...chunks);
  }

  async function decode(input, options?) {
    const { chunks, error } = await runThrough(createMessageDecompress(options), input);
    return { messages: asStrings(chunks), error };
  }

  describe('messages', () => {
    test('come out whole wherever the bytes are cut in two', async () => {
      for (let cut = 0; cut <= shortWire.length; cut++)
        expect(await decode([shortWire.subarray(0, cut), shortWire.subarray(cut)])).toEqual({ messages: short });
      expect(await decode(split(shortWire, 1))).toEqual({ messages: short });
    });

    test.each([13, 1000, 16_385, 1 << 20])('of any size come out whole from chunks of %i bytes', async (size) => {
      expect(await decode(split(variedWire, size))).toEqual({ messages: varied });
    });

    test.each([0, 1, undefined])('make the round trip with a highWaterMark of %s', async (highWaterMark) => {
      const options = { highWaterMark, level: 0 };
      expect(await decode([await encode(variedInput, options)], { highWaterMark })).toEqual({ messages: varied });
    });

    test("have the polling encoder's bytes, with its options", async () => {
      const options = { level: 1, checksum: true, preset: 'hello again', dictionarySize: 1 << 14 };
      const wire = await encode(short, options);
      expect(wire).toHoldBytes(wireOf(short, options));
      expect(await decode([wire], { preset: options.preset })).toEqual({ messages: short });
    });

    test('may be none at all', async () => {
      expect(await decode([await encode([])])).toEqual({ messages: [] });
    });

    test('may be strings, views and buffers, alone or with options', async () => {
      const { buffer } = Uint8Array.from(Buffer.from('abcdefgh'));
      const forms = [
        'é€😀',
        new Uint8Array(buffer, 1, 2),
        new Uint16Array(buffer, 2, 2),
        new DataView(buffer, 5),
        buffer,
      ];
      forms.push('', new Uint8Array(0), Buffer.alloc(0), new ArrayBuffer(0));
      const messages = asStrings(['é€😀', 'bc', 'cdef', 'fgh', 'abcdefgh', '', '', '', '']);
      for (const wrap of [(data) => data, (data) => ({ data }), (data) => ({ data, compress: false })])
        expect(await decode([await encode(forms.map(wrap))])).toEqual({ messages });
    });

    test('with compress: false travel as they are, and affect no other bytes', async () => {
      const [secret, other] = ['token=aaaaaaaaaaaaaaaa', 'token=0123456789abcdef'];
      const [first, second] = await Promise.all(
        [secret, other].map((data) => encode(['before', { data, compress: false }, 'guess: token=aaaaaaaaaaaaaaaa'])),
      );
      expect(first).not.toHoldBytes(second);
      expect(first.toString('latin1').replace(secret, other)).toBe(second.toString('latin1'));
    });

    test('each arrive with no further byte', async () => {
      const [sender, receiver] = [endsOf(createMessageCompress()), endsOf(createMessageDecompress())];
      const carrying = (async () => {
        for (let chunk; (chunk = await sender.read());) await receiver.write(chunk);
      })();
      for (const message of ['', 'ping', text(40_000), '', { data: 'token', compress: false }]) {
        sender.write(message);
        expect(await receiver.read()).toHoldBytes(message.data ?? message);
      }
      await Promise.all([sender.end(), carrying]);
      expect(await receiver.read()).toBeUndefined();
    });

    test('are not changed by later ones, nor by a writer that reuses its buffer', async () => {
      const ends = endsOf(createMessageDecompress());
      const reading = ends.readToEnd();
      const buffer = Buffer.alloc(777);
      for (const piece of split(concat(variedWire, text(2000)), buffer.length)) {
        await ends.write(buffer.subarray(0, piece.copy(buffer)));
        buffer.fill(0);
      }
      expect(asStrings((await reading).chunks)).toEqual(varied);
      expect(ends.unusedInput()).toHoldBytes(text(2000));
    });

    test('of several streams at once stay apart', async () => {
      const next = seeded(7);
      const words = text(100_000);
      const roundTrips = Array.from({ length: 12 }, async () => {
        const messages = Array.from({ length: 8 }, () =>
          words.subarray(next(50_000)).subarray(0, next(1 + next(40_000))),
        );
        const size = 100 + next(5000);
        const wire = await encode(messages, { level: 0 });
        expect(await decode(split(wire, size))).toEqual({ messages: asStrings(messages) });
      });
      await Promise.all(roundTrips);
    });

    test("make the round trip under Jest's fake timers", async () => {
      jest.useFakeTimers();
      const messages = ['', text(600_000), 'after'];
      const wire = await encode(messages, { level: 0 });
      expect(await decode([wire])).toEqual({ messages: asStrings(messages) });
      expect((await decode([wire.subarray(0, -1)])).error.code).toBe('LZ_unexpected_eof');
    });
  });

  describe('errors', () => {
    test.each([
      [createMessageCompress, { level: 10 }],
      [createMessageCompress, { checksum: 'yes' }],
      [createMessageCompress, { highWaterMark: -1 }],
      [createMessageCompress, { signal: {} }],
      [createMessageCompress, { onProgress: 1 }],
      [createMessageDecompress, { preset: 5 }],
      [createMessageDecompress, { maxMessageSize: -1 }],
      [createMessageDecompress, { highWaterMark: 1.5 }],
      [createMessageDecompress, { maxOutputSize: -1 }],
      [createMessageDecompress, { partial: 1 }],
      [createMessageDecompress, { trailing: 'no' }],
      [createMessageCompress, { compress: false }],
    ])('%p throws at once for %j', (create, options) => {
      expect(() => create(options)).toThrow(RangeError);
      expect(() => create(options)).toThrow(Object.keys(options)[0]);
    });

    test.each([
      [5, /a message must be/],
      [{ text: 'words' }, /a message must be/],
      [[1, 2], /a message must be/],
      [{ data: null }, /a message's data must be/],
      [{ data: 'token', compress: 'no' }, /compress must be/],
    ])('the chunk %j is refused after the messages before it, and no end mark follows', async (chunk, cause) => {
      const { chunks, error } = await runThrough(createMessageCompress(), ['one', chunk, 'two']);
      expect([error.name, error.message]).toEqual(['TypeError', expect.stringMatching(cause)]);
      expect(await decode(chunks)).toMatchObject({ messages: ['one'], error: { code: 'LZ_unexpected_eof' } });
    });

    test.each([
      ['a view', (view) => view],
      ['an ArrayBuffer', (view) => view.buffer],
      ['a view with options', (data) => ({ data, compress: false })],
    ])('%s that is transferred while it waits is not sent as an empty message', async (_, wrap) => {
      const view = new Uint8Array(100);
      const running = runThrough(createMessageCompress(), ['one', wrap(view)]);
      structuredClone(view.buffer, { transfer: [view.buffer] });
      expect((await running).error?.name).toBe('TypeError');
    });

    test('input that ends before the end mark gives the whole messages, and then LZ_unexpected_eof', async () => {
      const parts = wireParts(short).slice(0, -1);
      const messageEnds = parts.map((_, index) => concat(...parts.slice(0, index + 1)).length);
      for (let cut = 0; cut < shortWire.length; cut++) {
        const { messages, error } = await decode([shortWire.subarray(0, cut)]);
        expect([messages, error.code]).toEqual([short.filter((_, at) => messageEnds[at] <= cut), 'LZ_unexpected_eof']);
      }
    });

    test('no part of a long message comes out if its end is missing', async () => {
      const { messages, error } = await decode([wireOf(good).subarray(0, -100)]);
      expect([messages, error.code]).toEqual([good.slice(0, 2), 'LZ_unexpected_eof']);
    });

    test.each([0, 1 << 20])('a late reader gets the good messages first, with a highWaterMark of %i', async (mark) => {
      const { totalIn, isClosed } = watch(MessageStreamDecoder);
      const ends = endsOf(createMessageDecompress({ highWaterMark: mark }));
      const writing = ends.write(damagedWire);
      await whenStill(totalIn);
      const { chunks, error } = await ends.readToEnd();
      expect([asStrings(chunks), error.code]).toEqual([good, 'LZ_data_error']);
      expect(error).toBeInstanceOf(LzipError);
      await expect(writing).rejects.toBe(error);
      expect(isClosed()).toBe(true);
    });

    test.each([
      ['foreign bytes', Buffer.from('GET / HTTP/1.1\r\n'), {}, /not a message stream/],
      ['another preset', wireOf(['hello'], { preset: 'theirs' }), { preset: 'ours' }, /preset/],
      ['too large a dictionary', wireOf(['hello'], { dictionarySize: 1 << 21 }), {}, /maxDictionarySize/],
    ])('%s: the stream fails before any message, while its input is open', async (_, wire, options, cause) => {
      const ends = endsOf(createMessageDecompress(options));
      ends.write(wire);
      await expect(ends.read()).rejects.toThrow(cause);
    });

    test('maxMessageSize allows that size, and stops a larger message as it passes the limit', async () => {
      const messages = [text(50_000), text(50_000), Buffer.alloc(2_000_000)];
      const wire = wireOf(messages, { level: 0 });
      const { totalOut } = watch(MessageStreamDecoder);
      const result = await decode([wire], { maxMessageSize: 50_000 });
      expect(result.messages).toEqual(asStrings(messages.slice(0, 2)));
      expect(result.error.message).toMatch(/maxMessageSize/);
      expect(totalOut()).toBeLessThan(200_000);
    });
  });

  describe('after the end mark', () => {
    test.each([1, 7, 5000, 1 << 20])('the output ends, and chunks of %i bytes are handed back', async (size) => {
      const ends = endsOf(createMessageDecompress());
      const rest = concat(shortWire, randomBytes(Math.min(size * 3000, 200_000)));
      expect(ends.unusedInput()).toHoldBytes('');
      for (const piece of split(concat(shortWire, rest), size)) ends.write(piece);
      const { chunks, error } = await ends.readToEnd();
      expect([asStrings(chunks), error]).toEqual([short, undefined]);
      expect(ends.unusedInput()).toHoldBytes(rest);
      await ends.write(Buffer.from('more'));
      await ends.end();
      ends.unusedInput().fill(0);
      expect(ends.unusedInput()).toHoldBytes(concat(rest, 'more'));
    });

    test('16 MiB may follow, and a further write fails', async () => {
      const ends = endsOf(createMessageDecompress());
      ends.write(shortWire);
      await ends.readToEnd();
      for (let count = 0; count < 16; count++) await ends.write(new Uint8Array(1 << 20));
      expect(ends.unusedInput().length).toBe(16 << 20);
      await expect(ends.write(new Uint8Array(1))).rejects.toMatchObject({
        code: 'LZ_mem_error',
        message: expect.stringMatching(/follow the end of the data/),
      });
    });

    test('too much input does not cost a late reader its messages', async () => {
      const { totalIn } = watch(MessageStreamDecoder);
      const ends = endsOf(createMessageDecompress());
      await ends.write(shortWire);
      ends.write(new Uint8Array(17 << 20));
      await whenStill(totalIn);
      expect(asStrings((await ends.readToEnd()).chunks)).toEqual(short);
    });

    test('the decoder is freed, though the input stays open', async () => {
      const { isClosed } = watch(MessageStreamDecoder);
      const ends = endsOf(createMessageDecompress());
      await Promise.all([ends.write(shortWire), ends.readToEnd()]);
      expect(isClosed()).toBe(true);
    });
  });

  describe('back-pressure', () => {
    const largeWire = wireOf(Array(40).fill(Buffer.alloc(200_000)), { level: 0 });

    test.each([
      [undefined, 1],
      [900_000, 5],
    ])('with a highWaterMark of %s, the decoder stays %i large messages ahead', async (highWaterMark, count) => {
      const { totalOut } = watch(MessageStreamDecoder);
      const ends = endsOf(createMessageDecompress({ highWaterMark }));
      const written = jest.fn();
      ends.write(largeWire).then(written);
      for (let readCount = 0; readCount < 8; readCount++) {
        const ahead = (await whenStill(totalOut)) / 200_000 - readCount;
        expect(ahead).toBeGreaterThanOrEqual(count - 1);
        expect(ahead).toBeLessThanOrEqual(count + 1);
        await ends.read();
      }
      expect(written).not.toHaveBeenCalled();
      expect((await ends.readToEnd()).chunks.length).toBe(32);
    });

    test.each([
      ['empty', () => emptyFlood(10_000)],
      ['tiny', () => wireOf(Array(10_000).fill('x'))],
    ])('a flood of %s messages waits for the reader', async (_, makeWire) => {
      const wire = makeWire();
      const { totalIn } = watch(MessageStreamDecoder);
      const ends = endsOf(createMessageDecompress());
      ends.write(wire);
      expect(await whenStill(totalIn)).toBeLessThan(wire.length / 5);
      for (let count = 0; count < 2000; count++) await ends.read();
      expect(await whenStill(totalIn)).toBeLessThan(wire.length / 2.5);
      expect((await ends.readToEnd()).chunks.length).toBe(8000);
    });

    test.each([
      ['one large message', [randomBytes(300_000)]],
      ['many small messages', split(randomBytes(300_000), 1000)],
    ])('the encoder waits for its reader within %s', async (_, messages) => {
      const { totalOut } = watch(MessageStreamEncoder);
      const ends = endsOf(createMessageCompress({ level: 0, highWaterMark: 10_000 }));
      const written = jest.fn();
      Promise.all(messages.map(ends.write)).then(written);
      expect(await whenStill(totalOut)).toBeLessThan(150_000);
      expect(written).not.toHaveBeenCalled();
      ends.end();
      expect(await decode((await ends.readToEnd()).chunks)).toEqual({ messages: asStrings(messages) });
    });
  });

  describe.each([
    ['compressing', createMessageCompress, MessageStreamEncoder, randomBytes(300_000)],
    ['decompressing', createMessageDecompress, MessageStreamDecoder, emptyFlood(10_000)],
  ])('while %s', (_, create, Coder, input) => {
    async function stalled(options?) {
      const { isClosed, totalIn } = watch(Coder);
      const ends = endsOf(create(options));
      const writes = [ends.write(input), ends.write(input)];
      await ends.read();
      await whenStill(totalIn);
      expect(isClosed()).toBe(false);
      const outcomes = async () => (await Promise.allSettled(writes)).map(({ status }) => status);
      return { ends, isClosed, outcomes };
    }

    test('a reader who leaves frees the coder and settles the writes', async () => {
      const { ends, isClosed, outcomes } = await stalled();
      await ends.leave();
      expect(await outcomes()).toEqual(['rejected', 'rejected']);
      expect(isClosed()).toBe(true);
    });

    test('a signal does that too, and fails the reader', async () => {
      const controller = new AbortController();
      const { ends, isClosed, outcomes } = await stalled({ signal: controller.signal });
      controller.abort('enough');
      expect(await outcomes()).toEqual(['rejected', 'rejected']);
      expect((await ends.readToEnd()).error).toMatchObject({ name: 'AbortError', cause: 'enough' });
      expect(isClosed()).toBe(true);
    });

    test('a signal that has already aborted lets nothing through', async () => {
      const result = await runThrough(create({ signal: AbortSignal.abort() }), [input]);
      expect(result).toMatchObject({ chunks: [], error: { name: 'AbortError' } });
    });

    test('a stream that has finished leaves no listener on its signal', async () => {
      const { signal } = new AbortController();
      await runThrough(create({ signal }), [shortWire]);
      expect(await whenStill(() => getEventListeners(signal, 'abort').length)).toBe(0);
    });

    test('what onProgress throws fails the stream', async () => {
      const mine = new Error('mine');
      const onProgress = () => {
        throw mine;
      };
      expect((await runThrough(create({ onProgress }), [shortWire])).error).toBe(mine);
    });
  });

  test('onProgress never goes back, and ends with the exact totals, without what follows the end mark', async () => {
    const messages = ['é', '', text(300_000), { data: 'token', compress: false }];
    const [encoding, decoding] = [jest.fn(), jest.fn()];
    let time = 0;
    jest.spyOn(Date, 'now').mockImplementation(() => (time += 20));
    const wire = await encode(messages, { level: 0, onProgress: encoding });
    await decode(split(concat(wire, text(9000)), 5000), { onProgress: decoding });
    expect(encoding).toHaveBeenLastCalledWith(300_007, wire.length);
    expect(decoding).toHaveBeenLastCalledWith(wire.length, 300_007);
    for (const { calls } of [encoding.mock, decoding.mock]) {
      expect(calls.length).toBeGreaterThan(2);
      for (const counts of [0, 1].map((index) => calls.map((call) => call[index])))
        expect(counts).toEqual(counts.toSorted((a, b) => a - b));
    }
  });

  test('the event loop gets turns during a 5 MB message', async () => {
    const message = Buffer.alloc(5_000_000, text(20_000));
    let wire, result;
    expect(await countTurns(async () => (wire = await encode([message], { level: 0 })))).toBeGreaterThan(20);
    expect(
      await countTurns(async () => (result = await runThrough(createMessageDecompress(), [wire]))),
    ).toBeGreaterThan(10);
    expect(result.chunks.length).toBe(1);
    expect(result.chunks[0]).toHoldBytes(message);
  });

  test('the event loop gets turns during a flood of empty messages', async () => {
    expect(await countTurns(() => encode(Array(2000).fill('')))).toBeGreaterThan(10);
    expect(await countTurns(() => decode([emptyFlood(2000)]))).toBeGreaterThan(10);
  });
});

describe('Node streams', () => {
  const { createMessageCompress, createMessageDecompress } = node;

  test('yield Buffers, empty ones too', async () => {
    const messages = await createMessageDecompress().end(variedWire).toArray();
    expect(messages.map((message) => Buffer.isBuffer(message))).toEqual(varied.map(() => true));
  });

  test("take a string's encoding, and a last message in end, and send no message for a flush", async () => {
    const stream = createMessageCompress();
    stream.write('6869', 'hex');
    await promisify(stream.flush).call(stream);
    expect(asStrings(await stream.end('').pipe(createMessageDecompress()).toArray())).toEqual(['hi', '']);
  });

  test("the compressor's write asks for a pause once highWaterMark bytes wait, and 'drain' follows", async () => {
    const stream = createMessageCompress({ level: 0, highWaterMark: 100_000 });
    const message = randomBytes(60_000);
    let count = 1;
    while (stream.write(message)) count++;
    await once(stream.resume(), 'drain');
    stream.destroy();
    expect(count).toBe(2);
  });

  test("the decompressor's write asks for a pause once highWaterMark bytes wait", () => {
    const stream = createMessageDecompress({ highWaterMark: 5000 });
    expect(split(variedWire, 3000).findIndex((piece) => !stream.write(piece))).toBe(1);
    stream.destroy();
  });

  test("'data' gives the good messages, and then 'error' comes, and no 'end'", async () => {
    const events = [];
    const stream = createMessageDecompress().end(damagedWire);
    stream.on('data', (message) => events.push(String(message))).on('end', () => events.push('end'));
    stream.on('error', (error) => events.push(error.code));
    await new Promise((resolve) => stream.on('close', resolve));
    expect(events).toEqual([...good, 'LZ_data_error']);
  });

  test("a 'data' listener that pauses at each message gets them all", async () => {
    const messages = [];
    const stream = createMessageDecompress({ highWaterMark: 10 });
    stream.on('data', (message) => {
      messages.push(message);
      stream.pause();
      setImmediate(() => stream.resume());
    });
    stream.write(variedWire);
    await once(stream, 'end');
    expect(asStrings(messages)).toEqual(varied);
  });

  test('in a pipeline, a slow destination gets the good messages and nothing else before the error', async () => {
    const messages = [];
    const write = (message, _, callback) => setTimeout(() => callback(void messages.push(message)), 5);
    const destination = new Writable({ write, objectMode: true });
    const running = pipeline(Readable.from(split(damagedWire, 2000)), createMessageDecompress(), destination);
    await expect(running).rejects.toMatchObject({ code: 'LZ_data_error' });
    expect(asStrings(messages)).toEqual(good);
  });

  test.each([
    [
      'an async function',
      (take) => async (messages) => {
        for await (const message of messages) take(message);
        take(null);
      },
    ],
    [
      'an async generator',
      (take) =>
        async function* (messages) {
          for await (const message of messages) take(message);
          take(null);
          yield* [];
        },
    ],
    [
      'a Writable',
      (take) =>
        new Writable({
          objectMode: true,
          write: (message, _, callback) => callback(void take(message)),
          final: (callback) => callback(void take(null)),
        }),
    ],
  ])('a pipeline into %s succeeds if its source ends after the end mark', async (_, lastStep) => {
    const [source, stream, messages] = [new PassThrough(), createMessageDecompress(), []];
    // The source goes on only once the last step has seen the end.
    const take = (message) => (message ? messages.push(message) : setImmediate(() => source.end(' and later')));
    source.write(concat(shortWire, 'at once'));
    await pipeline(source, stream, lastStep(take));
    if (!stream.closed) await once(stream, 'close');
    expect([asStrings(messages), String(stream.unusedInput())]).toEqual([short, 'at once and later']);
  });

  test('a pipeline whose last step leaves early ends as it does with any Transform', async () => {
    async function outcome(stream) {
      const source = new PassThrough();
      source.write(variedWire);
      const first = async (messages) => {
        for await (const message of messages) return typeof message;
      };
      return [await pipeline(source, stream, first).catch((error) => error.code), source.destroyed, stream.destroyed];
    }
    expect(await outcome(createMessageDecompress())).toEqual(await outcome(new PassThrough()));
  });

  test('destroy in the middle of a message frees the decoder, and yields no part of it', async () => {
    const { isClosed } = watch(MessageStreamDecoder);
    const [stream, messages] = [createMessageDecompress(), []];
    stream.on('data', (message) => messages.push(message));
    await promisify(stream.write).call(stream, damagedWire.subarray(0, -1000));
    await once(stream.destroy(), 'close');
    expect(asStrings(messages)).toEqual(good.slice(0, 2));
    expect(isClosed()).toBe(true);
  });
});

describe('web streams', () => {
  const { createMessageDecompress } = web;
  const into = (messages) => new WritableStream({ write: (message) => void messages.push(message) });

  test('pipeTo delivers the good messages, and then rejects, and the source is cancelled', async () => {
    const [messages, cancel] = [[], jest.fn()];
    const source = new ReadableStream({ start: (controller) => controller.enqueue(damagedWire), cancel });
    const running = source.pipeThrough(createMessageDecompress()).pipeTo(into(messages));
    await expect(running).rejects.toMatchObject({ code: 'LZ_data_error' });
    expect(asStrings(messages)).toEqual(good);
    expect(await whenStill(() => cancel.mock.calls.length)).toBe(1);
  });

  test('each message has a buffer of its own, which may be transferred', async () => {
    const messages = [];
    for await (const message of ReadableStream.from([variedWire]).pipeThrough(createMessageDecompress()))
      messages.push(structuredClone(message.buffer, { transfer: [message.buffer] }));
    expect(asStrings(messages)).toEqual(varied);
  });

  test('a source that fails after the end mark does not cost a late reader its messages', async () => {
    const { readable, writable } = createMessageDecompress();
    const [writer, messages] = [writable.getWriter(), []];
    await writer.write(shortWire);
    await writer.abort('connection reset');
    await readable.pipeTo(into(messages));
    expect(asStrings(messages)).toEqual(short);
  });

  // A `pipeTo` that is aborted may drop a chunk that it has read, whatever its destination. So this has its own loop.
  test('a source can be taken back after the end mark, with no byte lost', async () => {
    const rest = randomBytes(50_000);
    const source = ReadableStream.from(split(concat(shortWire, rest), 100));
    const [stream, later] = [createMessageDecompress(), []];
    const writer = stream.writable.getWriter();
    let hasEnded = false;
    void stream.readable.pipeTo(into([])).then(() => (hasEnded = true));
    for await (const chunk of source.values({ preventCancel: true })) {
      await writer.write(chunk);
      if (hasEnded) break;
    }
    await source.pipeTo(into(later));
    expect(later.length).toBeGreaterThan(400);
    expect(concat(stream.unusedInput(), ...later)).toHoldBytes(rest);
  });
});

test.each([node, web])('a message object may be reused as soon as it has been written', async (entry) => {
  const ends = endsOf(entry.createMessageCompress());
  const message = { data: '', compress: true };
  const sent = [{ data: 'first' }, { data: 'secret', compress: false }, { data: 'public', compress: true }];
  for (const fields of sent) ends.write(Object.assign(message, fields));
  ends.end();
  expect(concat(...(await ends.readToEnd()).chunks)).toHoldBytes(
    encodeStream([Buffer.from('first'), stored('secret'), Buffer.from('public')]),
  );
});

test('a Node stream that is destroyed after its end still has the writes that were queued', async () => {
  const stream = node.createMessageDecompress();
  stream.write(shortWire);
  await once(stream.resume(), 'end');
  for (const chunk of ['one ', 'two ', 'three']) stream.write(chunk, () => {});
  await once(stream.destroy(), 'close');
  expect(String(stream.unusedInput())).toBe('one two three');
});
