import { once } from 'node:events';
import { buffer } from 'node:stream/consumers';
import { compress, Decoder, decompress } from 'lzlib-ts';
import { createCompress, createDecompress } from 'lzlib-ts/node';
import { randomBytes, text } from '../support/data';
import { receive, split } from '../support/drive';
import { readBuffered } from '../support/stream-ends';

const data = text(20_000);

describe.each([0, 2])('single bytes, with %i threads,', (threads) => {
  test('keep their order among larger writes and flushes, and each calls back', async () => {
    const [stream, decoder] = [createCompress({ threads }), new Decoder()];
    const chunks = [
      ...split(data.subarray(0, 9000), 1),
      data.subarray(9000, 12_000),
      ...split(data.subarray(12_000), 3),
    ];
    const calls = [];
    chunks.forEach((chunk, index) => stream.write(chunk, () => calls.push(index)));
    await new Promise((resolve) => stream.flush(resolve));
    expect(calls).toEqual([...chunks.keys()]);
    expect(receive(decoder, readBuffered(stream))).toHoldBytes(data);
    stream.destroy();
  });
});

test('write gives false at the high water mark, and a drain follows', async () => {
  const stream = createCompress({ highWaterMark: 5000 });
  const results = split(data.subarray(0, 6000), 1).map((byte) => stream.write(byte));
  expect([results.indexOf(false), results.lastIndexOf(true)]).toEqual([4999, 4998]);
  await once(stream, 'drain');
  expect(decompress(await buffer(stream.end()))).toHoldBytes(data.subarray(0, 6000));
});

test('tiny strings are read in the default encoding', async () => {
  const stream = createCompress().setDefaultEncoding('hex');
  for (const byte of split(data.subarray(0, 3000), 1)) stream.write(byte.toString('hex'));
  expect(decompress(await buffer(stream.end()))).toHoldBytes(data.subarray(0, 3000));
});

test('each callback hears of a destroy', async () => {
  const stream = createDecompress();
  const writes = split(compress(randomBytes(3000)), 1).map(
    (byte) => new Promise((resolve) => stream.write(byte, resolve)),
  );
  stream.destroy();
  expect((await Promise.all(writes)).slice(1).filter((error) => !error)).toEqual([]);
});
