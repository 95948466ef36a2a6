// What the web entry does with no browser. Node has no Web Workers, so here this thread stands in for them.
import { getEventListeners } from 'node:events';
import { buffer } from 'node:stream/consumers';
import { compress } from 'lzlib-ts';
import * as node from 'lzlib-ts/node';
import { compressAsync, createCompress, createDecompress } from 'lzlib-ts/web';
import { text, withFlip } from '../support/data';

const data = text(200_000);
const packed = compress(data, { level: 0 });
const warn = jest.spyOn(console, 'warn').mockImplementation(() => {});

test('with no workers, it writes the same bytes and warns once', async () => {
  const options = { threads: 2, pieceSize: 1 << 16, level: 1 };
  const expected = await node.compressAsync(data, options);
  for (const result of await Promise.all([compressAsync(data, options), compressAsync(data, options)]))
    expect(result).toHoldBytes(expected);
  expect(warn.mock.calls).toEqual([[expect.stringMatching(/^lzlib-ts: a worker could not start.*lzlib-ts\/node/)]]);
});

test.each([5, '', {}, null])('workerUrl %j is refused', (workerUrl) => {
  expect(() => createCompress({ workerUrl })).toThrow(/^workerUrl must be a URL/);
});

describe.each([0, 2])('a stream on %i threads', (threads) => {
  test.each([0, 1, 1 << 20])('gives its data and then its error, with highWaterMark %i', async (highWaterMark) => {
    const chunks = [];
    const output = ReadableStream.from([withFlip(packed, -20)]).pipeThrough(
      createDecompress({ threads, highWaterMark }),
    );
    const piping = output.pipeTo(new WritableStream({ write: (chunk) => void chunks.push(chunk) }));
    await expect(piping).rejects.toMatchObject({ code: 'LZ_data_error' });
    expect(Buffer.concat(chunks)).toHoldBytes(data);
  });

  test('fails at both ends while its input stays open', async () => {
    const { readable, writable } = createDecompress({ threads, format: 'auto' });
    const writer = writable.getWriter();
    writer.write(Buffer.alloc(100, 'no archive ')).catch(() => {});
    await expect(buffer(readable)).rejects.toThrow('not lzip, xz or .lzma data');
    await expect(writer.closed).rejects.toThrow('not lzip, xz or .lzma data');
  });

  test.each(['before it starts', 'while it is idle', 'while a write waits for the reader'])(
    'is aborted %s',
    async (when) => {
      const controller = new AbortController();
      if (when === 'before it starts') controller.abort('why');
      const { readable, writable } = createDecompress({ threads, signal: controller.signal, highWaterMark: 1 });
      const [reader, writer] = [readable.getReader(), writable.getWriter()];
      if (when.includes('write')) {
        writer.write(packed).catch(() => {});
        await reader.read();
      }
      controller.abort('why');
      for (const end of [reader, writer])
        await expect(end.closed).rejects.toMatchObject({ name: 'AbortError', cause: 'why' });
    },
  );

  test('leaves no listener on its signal, once it has ended or been cancelled', async () => {
    const { signal } = new AbortController();
    await buffer(ReadableStream.from([packed]).pipeThrough(createDecompress({ threads, signal })));
    await createCompress({ threads, signal }).readable.cancel();
    expect(getEventListeners(signal, 'abort')).toEqual([]);
  });
});
