// The options that guard a connection: stored messages, limits, checksums and trailing data.
import { pipeline } from 'node:stream/promises';
import { Errno, MessageDecoder, MessageEncoder, MessageStreamDecoder, MessageStreamEncoder } from 'lzlib-ts';
import * as node from 'lzlib-ts/node';
import * as web from 'lzlib-ts/web';
import { concat, randomBytes, text } from '../support/data';
import { drive, readAll, split } from '../support/drive';
import { asStrings, wireOf } from '../support/message-wire';
import { PlainFrameReader } from '../support/plain-frames';
import { runThrough } from '../support/stream-ends';
import { crc32 } from '../support/xz';

const secret = concat('token=4f9a61c0d27b8e35');
const STORED = { compress: false };

describe('a stored frame', () => {
  test.each([{}, { checksum: true }, { independent: true, preset: secret }])('with %j changes no other', (options) => {
    const [encoder, bystander] = [new MessageEncoder(options), new MessageEncoder(options)];
    const [decoder, plain] = [new MessageDecoder(options), new PlainFrameReader(options)];
    for (const message of [secret, concat(), text(70_000), concat('odd')]) {
      const frame = encoder.encode(message, STORED);
      expect(frame).toHoldBytes(concat([0], options.checksum ? crc32(message) : [], message));
      expect(decoder.decode(frame)).toHoldBytes(message);
      expect(plain.read(frame)).toHoldBytes(message);
      const guess = encoder.encode(secret);
      expect(guess).toHoldBytes(bystander.encode(secret));
      expect(decoder.decode(guess)).toHoldBytes(secret);
    }
  });

  test('gives a message that owns its bytes', () => {
    const frame = concat([0], secret);
    const message = new MessageDecoder().decode(frame);
    frame.fill(0);
    expect(message).toHoldBytes(secret);
  });

  test('is refused with lzlib frames, which then go on', () => {
    const [encoder, decoder] = [new MessageEncoder({ frames: 'lzlib' }), new MessageDecoder({ frames: 'lzlib' })];
    expect(() => encoder.encode(secret, STORED)).toThrow('compress: false needs compact frames');
    expect(() => encoder.encode(secret, { compress: 0 })).toThrow(TypeError);
    expect(['a', 'b'].map(encoder.encode, encoder).map((frame) => decoder.decode(frame).length)).toEqual([1, 1]);
  });
});

test("a Node stream's write and end take compress: false, as ws does", async () => {
  const [stream, callback] = [node.createMessageCompress(), jest.fn()];
  stream.write(secret, STORED, callback);
  stream.write({ data: secret, compress: true }, 'utf8', STORED);
  stream.write(String(secret), { binary: false });
  const wire = concat(...(await stream.end(String(secret), STORED).toArray()));
  const stored = { data: secret, ...STORED };
  expect(wire).toHoldBytes(
    concat(...(await runThrough(node.createMessageCompress(), [stored, stored, secret, stored])).chunks),
  );
  expect([wire.toString('latin1').split(secret).length - 1, callback.mock.calls.length]).toEqual([3, 1]);
});

test('endMessage refuses compress: false, unless the message was started so', () => {
  const encoder = new MessageStreamEncoder();
  expect([encoder.startMessage(STORED), encoder.write(secret), encoder.endMessage(STORED)]).toEqual([0, 22, 0]);
  expect(readAll(encoder).includes(secret)).toBe(true);
  encoder.write(secret);
  expect([encoder.endMessage(STORED), encoder.finish(STORED)]).toEqual([-1, -1]);
  expect([encoder.errno(), readAll(encoder).length]).toEqual([Errno.BadArgument, 0]);
});

describe.each(['compact', 'lzlib'])('with %s frames, maxDictionarySize', (frames) => {
  const far = concat(randomBytes(6000), randomBytes(6000));
  const decode = (dictionarySize) =>
    new MessageDecoder({ frames, maxDictionarySize: 4096 }).decode(
      new MessageEncoder({ frames, dictionarySize }).encode(far),
    );

  test('admits a peer that keeps to it', () => expect(decode(4096)).toHoldBytes(far));

  test('stops one that does not', () => {
    const message = expect.stringMatching(/maxDictionarySize, 4096/);
    expect(() => decode(undefined)).toThrow(expect.objectContaining({ code: 'LZ_mem_error', message }));
  });
});

test.each(['maxOutputSize', 'maxOutputLength'])('%s bounds each message, and the least limit holds', (name) => {
  const [options, messages] = [{ [name]: 10, maxMessageSize: 11 }, [10, 10, 11].map((size) => text(size))];
  const { output, message } = drive(new MessageStreamDecoder(options), wireOf(messages));
  expect([output.length, message]).toEqual([20, expect.stringContaining(`larger than ${name}, 10`)]);
  const [encoder, decoder] = [new MessageEncoder(), new MessageDecoder(options)];
  expect(() => messages.forEach((bytes) => decoder.decode(encoder.encode(bytes)))).toThrow(`${name}, 10`);
});

describe.each(Object.entries({ node, web }))(
  'in lzlib-ts/%s',
  (_, { createMessageCompress, createMessageDecompress }) => {
    const wire = wireOf(['one', 'two']);
    async function receive(options, input) {
      const { chunks, error } = await runThrough(createMessageDecompress(options), input);
      return [...asStrings(chunks), error?.code];
    }

    test('checksum: true requires checksums', async () => {
      expect(await receive({ checksum: true }, [wire])).toEqual(['LZ_data_error']);
      expect(await receive({ checksum: true }, [wireOf(['one'], { checksum: true })])).toEqual(['one', undefined]);
    });

    test.each([1, 7, wire.length, 1e6])("trailing: 'error' tells of a second stream, in chunks of %i", async (size) => {
      expect(await receive({ trailing: 'error' }, split(wire, size))).toEqual(['one', 'two', undefined]);
      expect(await receive({ trailing: 'error' }, split(concat(wire, wire), size))).toEqual([
        'one',
        'two',
        'LZ_header_error',
      ]);
    });

    test('partial takes a cut for the end, after the whole messages', async () => {
      expect(await receive({ partial: true }, [wire.subarray(0, -5)])).toEqual(['one', undefined]);
    });

    test('an object with other fields is no message', async () => {
      const { error } = await runThrough(createMessageCompress(), [{ type: 'say', data: 'hi', id: 7 }]);
      expect(error).toMatchObject({ name: 'TypeError', message: expect.stringContaining("'type'") });
    });
  },
);

test('a pipeline hears of trailing data', async () => {
  const wire = wireOf(['one']);
  const reading = pipeline([wire, wire], node.createMessageDecompress({ trailing: 'error' }), (output) =>
    output.toArray(),
  );
  await expect(reading).rejects.toMatchObject({ code: 'LZ_header_error', position: wire.length });
});
