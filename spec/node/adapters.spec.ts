// Each stream keeps the invariants that Node's own consumers rely on.
import { compose, Duplex, PassThrough, Readable, Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { decompress, LzipCompressionStream, LzipDecompressionStream } from 'lzlib-ts';
import * as node from 'lzlib-ts/node';
import * as web from 'lzlib-ts/web';
import { concat, seeded, text } from '../support/data';
import { split } from '../support/drive';
import { asStrings, wireOf, wireParts } from '../support/message-wire';
import { whenStill } from '../support/stream-ends';

const next = seeded(1);
const words = text(9000);
/** Bursts of tiny chunks, among chunks that pass the high-water mark. */
const chunks = Array.from({ length: 150 }, (_, at) => words.subarray(at, at + 1 + next(at % 20 ? 9 : 8000)));
const options = { level: 0, highWaterMark: 2000 };
const turn = () => new Promise(setImmediate);

/** Each way to link a sender and a receiver into one Node stream, and whether it keeps the chunks apart. */
const fromWeb = (pair, objectMode) => Duplex.fromWeb(pair, { objectMode });
const PAIRS = [
  ['createCompress', () => [node.createCompress(options), node.createDecompress(options)], false],
  ['threads', () => [node.createCompress({ ...options, threads: 1 }), node.createDecompress({ threads: 1 })], false],
  [
    'messages',
    (end) => [node.createMessageCompress(options), node.createMessageDecompress({ ...options, ...end })],
    true,
  ],
  [
    'web classes',
    () =>
      [new LzipCompressionStream(options), new LzipDecompressionStream(options)].map((pair) => fromWeb(pair, false)),
    false,
  ],
  [
    'web messages',
    (end) =>
      [web.createMessageCompress(options), web.createMessageDecompress({ ...options, ...end })].map((pair) =>
        fromWeb(pair, true),
      ),
    true,
  ],
];

/** Each sends `chunks` through the two streams, to `write`. */
const ADAPTERS = {
  pipeline: (streams, write) =>
    pipeline(chunks, ...streams, Writable.fromWeb(new WritableStream({ write }), { objectMode: true })),
  compose: (streams, write) =>
    pipeline(chunks, compose(...streams), async (output) => {
      for await (const chunk of output) await write(chunk);
    }),
  'Duplex.toWeb': (streams, write) =>
    streams
      .reduce((source, stream) => source.pipeThrough(Duplex.toWeb(stream)), ReadableStream.from(chunks))
      .pipeTo(new WritableStream({ write })),
  'a burst on Writable.toWeb'([sender, receiver], write) {
    const writer = Writable.toWeb(sender).getWriter();
    const reading = Readable.toWeb(sender.pipe(receiver)).pipeTo(new WritableStream({ write }));
    return Promise.all([reading, ...chunks.map((chunk) => writer.write(chunk)), writer.close()]);
  },
};

describe.each(PAIRS)('%s', (_, create, keepsApart) => {
  test.each(Object.keys(ADAPTERS).flatMap((name) => ['quick', 'slow'].map((pace) => [name, pace])))(
    'through %s, a %s reader gets everything',
    async (name, pace) => {
      const output = [];
      // Node aborts a composed stream whose output ends before its input, as it may at an end mark.
      const streams = create(name === 'compose' && { trailing: 'error' });
      await ADAPTERS[name](streams, (chunk) => (output.push(chunk), pace === 'slow' ? turn() : undefined));
      if (keepsApart) expect(asStrings(output)).toEqual(asStrings(chunks));
      else expect(concat(...output)).toHoldBytes(concat(...chunks));
    },
  );
});

test.each([node.createCompress, node.createMessageCompress])(
  '%p needs a drain exactly when write says so',
  async (create) => {
    for (const highWaterMark of [0, 1, 2000, 65_536]) {
      const stream = create({ level: 0, highWaterMark }).resume();
      for (const chunk of chunks) {
        expect(stream.write(chunk)).toBe(!stream.writableNeedDrain);
        if (next(9) > 0) continue;
        if (stream.writableNeedDrain) await new Promise((resolve) => stream.once('drain', resolve));
        else await turn();
        if (highWaterMark > 1) stream.flush();
        expect(stream.writableNeedDrain).toBe(false);
      }
      stream.destroy();
    }
  },
);

test("with trailing: 'error', a composed receiver waits for an input that ends late", async () => {
  const messages = [];
  const input = new PassThrough();
  input.write(wireOf(['hello']));
  await pipeline(
    input,
    compose(new PassThrough(), node.createMessageDecompress({ trailing: 'error' })),
    async (output) => {
      for await (const message of output) {
        messages.push(message);
        void whenStill(() => messages.length).then(() => input.end());
      }
    },
  );
  expect(asStrings(messages)).toEqual(asStrings(['hello']));
});

test('Readable.toWeb, left unread, holds one message more than the stream does', async () => {
  const stream = node.createMessageDecompress().end(wireOf(Array(40).fill(Buffer.alloc(100_000)), { level: 0 }));
  const push = jest.spyOn(stream, 'push');
  const reader = Readable.toWeb(stream).getReader();
  await reader.read();
  expect(await whenStill(() => push.mock.calls.length)).toBeLessThanOrEqual(3);
  await reader.cancel().catch(() => {});
});

test('small messages may be written and awaited before any is read', async () => {
  const stream = node.createMessageDecompress();
  for (const part of wireParts(split(words, 100)).slice(0, -1))
    await new Promise((resolve) => stream.write(part, resolve));
  expect(stream.readableLength).toBe(90);
});

test('a compressing stream of bytes refuses compress: false, also among tiny writes that it joins', async () => {
  const stream = node.createCompress();
  stream.write(words);
  for (const method of ['write', 'end'])
    expect(() => stream[method](concat('secret'), { compress: false })).toThrow(TypeError);
  expect(decompress(concat(...(await stream.end().toArray())))).toHoldBytes(words);
});
