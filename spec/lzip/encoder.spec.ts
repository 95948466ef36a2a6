import fc from 'fast-check';
import { compress, Decoder, decompress, Encoder, Errno } from 'lzlib-ts';
import { concat, mixed, randomBytes, text } from '../support/data';
import { drive, flushMessage, readAll, receive, split } from '../support/drive';
import { runs } from '../support/effort';
import { levelSettings } from '../support/levels';

const data = text(50_000);
const ONE_OF_EACH_PARSER = [0, 1, 6];

describe('opening', () => {
  test.each([
    [{ level: 10 }, /level must be an integer from 0 to 9, not 10/],
    [{ level: '6' }, /level .* a string/],
    [{ dictionarySize: 4095 }, /dictionarySize .* 4096 to 536870912/],
    [{ dictionarySize: 2 ** 29 + 1 }, /dictionarySize/],
    [{ matchLenLimit: 4 }, /matchLenLimit .* 5 to 273/],
    [{ matchLenLimit: 274 }, /matchLenLimit/],
    [{ memberSize: 4095 }, /memberSize .* at least 4096/],
    [{ memberSize: NaN }, /memberSize/],
    [{ workLimit: 0 }, /workLimit/],
    [{ workLimit: 1.5 }, /workLimit/],
    [6, /options must be an object/],
  ])('%j gives a handle whose calls fail', (options, message) => {
    const encoder = new Encoder(options);
    const results = [
      encoder.write(data),
      encoder.read(null),
      encoder.writeSize(),
      encoder.finish(),
      encoder.syncFlush(),
      encoder.restartMember(),
    ];
    expect(results).toEqual([-1, -1, -1, -1, -1, -1]);
    expect(encoder.errno()).toBe(Errno.BadArgument);
    expect(encoder.errorMessage()).toMatch(message);
    expect(encoder.close()).toBe(0);
  });

  test.each([Infinity, 2n ** 63n - 1n, 4096n, 2 ** 60])('takes %s as a member size', (memberSize) => {
    expect(decompress(compress(data, { memberSize }))).toHoldBytes(data);
  });

  test.each(levelSettings.map((settings, level) => [level, settings.dictionarySize]))(
    'level %i has its header and room at once',
    (level, size) => {
      const encoder = new Encoder({ level });
      expect([encoder.memberPosition(), encoder.totalOutSize()]).toEqual([6, 6]);
      expect(encoder.writeSize()).toBeGreaterThanOrEqual(level === 0 ? 1 << 20 : 2 * size);
      const header = readAll(encoder);
      expect(header.length).toBe(6);
      const decoder = new Decoder();
      receive(decoder, concat(header, Buffer.alloc(5)));
      expect(decoder.dictionarySize()).toBe(level === 0 ? 65536 : size);
    },
  );

  test('the smallest dictionary still has 64 KiB of room', () => {
    expect(new Encoder({ dictionarySize: 4096 }).writeSize()).toBeGreaterThanOrEqual(65536);
  });

  test('(65535, 16) is level 0', () => {
    expect(compress(data, { dictionarySize: 65535, matchLenLimit: 16 })).toHoldBytes(compress(data, { level: 0 }));
    expect(compress(data, { dictionarySize: 65536, matchLenLimit: 16 }).length).toBeLessThan(
      compress(data, { level: 0 }).length,
    );
  });
});

describe('finish', () => {
  test.each([
    [0, 0x0c],
    [4096, 0x0c],
    [4097, 0xed],
    [50_000, 0x70],
  ])('before the first read, shrinks the dictionary for %i bytes', (size, byte) => {
    expect(drive(new Encoder(), data.subarray(0, size)).output[5]).toBe(byte);
  });

  test('takes no more input, and makes a flush do nothing', () => {
    const encoder = new Encoder();
    encoder.write(data);
    expect([encoder.finish(), encoder.finish(), encoder.writeSize(), encoder.write(data), encoder.syncFlush()]).toEqual(
      [0, 0, 0, 0, 0],
    );
    expect([encoder.finished(), encoder.dataPosition()]).toEqual([false, 0]);
    const output = readAll(encoder);
    expect(output).toHoldBytes(compress(data));
    expect([encoder.finished(), encoder.memberFinished(), encoder.hasWork()]).toEqual([true, true, false]);
    expect([encoder.totalInSize(), encoder.totalOutSize()]).toEqual([data.length, output.length]);
  });
});

describe('syncFlush', () => {
  test('takes no input until a read has carried it out', () => {
    const encoder = new Encoder();
    encoder.write(data, 0, 100);
    encoder.syncFlush();
    expect([encoder.writeSize(), encoder.write(data)]).toEqual([0, 0]);
    expect(receive(new Decoder(), readAll(encoder))).toHoldBytes(data.subarray(0, 100));
    expect(encoder.write(data)).toBe(data.length);
  });

  test('with no new data, writes 16 bytes of markers or more', () => {
    const encoder = new Encoder();
    flushMessage(encoder, data);
    for (let count = 0; count < 300; count++)
      expect(flushMessage(encoder, Buffer.alloc(0)).length).toBeGreaterThanOrEqual(16);
  });
});

describe('members', () => {
  test('at the size limit, reads give 0 until a restart', () => {
    const encoder = new Encoder({ memberSize: 4096 });
    encoder.write(data);
    encoder.finish();
    const first = readAll(encoder);
    expect(first.length).toBeGreaterThan(4000);
    expect(first.length).toBeLessThanOrEqual(4096);
    expect([encoder.memberFinished(), encoder.finished(), encoder.read(null)]).toEqual([true, false, 0]);
    expect(encoder.restartMember(Infinity)).toBe(0);
    // The restart forgot `finish`.
    expect(encoder.write(Buffer.from('more'))).toBe(4);
    expect(decompress(concat(first, drive(encoder, Buffer.alloc(0)).output))).toHoldBytes(concat(data, 'more'));
  });

  test('a bad restart is not fatal, and a good one clears errno and a pending flush', () => {
    const encoder = new Encoder({ memberSize: 4096 });
    expect([encoder.restartMember(), encoder.errno()]).toEqual([-1, Errno.SequenceError]);
    encoder.write(data);
    encoder.syncFlush();
    readAll(encoder);
    expect([encoder.restartMember(4095), encoder.errno(), encoder.writeSize()]).toEqual([-1, Errno.BadArgument, 0]);
    expect([encoder.restartMember(), encoder.errno(), encoder.errorMessage()]).toEqual([0, Errno.Ok, '']);
    expect(encoder.writeSize()).toBeGreaterThan(0);
    expect([encoder.dataPosition(), encoder.memberPosition()]).toEqual([0, 6]);
  });

  test.each(ONE_OF_EACH_PARSER)('never exceed their limit at level %i, however often they are flushed', (level) => {
    fc.assert(
      fc.property(
        fc.integer({ min: 4096, max: 4300 }),
        fc.integer({ min: 3, max: 300 }),
        fc.boolean(),
        (memberSize, messageSize, isRandom) => {
          const encoder = new Encoder({ level, memberSize });
          const decoder = new Decoder();
          const isRight = (message) =>
            receive(decoder, flushMessage(encoder, message)).equals(message) && encoder.memberPosition() <= memberSize;
          // Short messages fill a member with their flushes alone.
          const input = (isRandom ? randomBytes(6000) : data.subarray(0, 9000)).subarray(0, 500 * messageSize);
          expect(split(input, messageSize).findIndex((message) => !isRight(message))).toBe(-1);
          expect(encoder.totalOutSize()).toBeGreaterThan(memberSize);
        },
      ),
      { numRuns: runs(15) },
    );
  });
});

describe('the bytes', () => {
  const sizes = fc.array(fc.oneof(fc.integer({ min: 20, max: 300 }), fc.integer({ min: 1, max: 65536 })), {
    minLength: 1,
  });

  test.each([...ONE_OF_EACH_PARSER, 9])('at level %i do not depend on chunking or the work limit', (level) => {
    const input = mixed(level === 0 ? 1_200_000 : 150_000, level);
    for (const limits of [{}, { memberSize: 9000 }]) {
      const options = { level, ...limits, ...(level > 0 && { dictionarySize: 4096 }) };
      // Whether a late member's header shrinks depends on when `finish` came.
      const withoutDictionaries = (bytes) =>
        Buffer.from(bytes.toString('latin1').replace(/(LZIP.)./gs, '$1'), 'latin1');
      const expected = withoutDictionaries(drive(new Encoder(options), input).output);
      fc.assert(
        fc.property(
          sizes,
          sizes,
          fc.option(fc.integer({ min: 1, max: 20_000 }), { nil: undefined }),
          (writeSizes, readSizes, workLimit) => {
            expect(
              withoutDictionaries(
                drive(new Encoder({ ...options, workLimit }), input, { writeSizes, readSizes }).output,
              ),
            ).toHoldBytes(expected);
          },
        ),
        { numRuns: runs(4) },
      );
    }
  });

  test('do not depend on chunking while the tables grow', () => {
    const input = mixed(400_000);
    const options = { dictionarySize: 300_000 };
    const inPieces = (writeSizes) => drive(new Encoder(options), input, { writeSizes }).output;
    expect(inPieces([1, 777])).toHoldBytes(inPieces([399_999]));
  });

  test.each([0, 4096, 4097, 20_000])('do not depend on reads before a first flush at byte %i', (flushPoint) => {
    const input = text(30_000);
    const [eager, lazy] = [true, false].map((readsEarly) => {
      const encoder = new Encoder({ dictionarySize: 1 << 16 });
      encoder.write(input, 0, flushPoint);
      const start = readsEarly ? readAll(encoder) : Buffer.alloc(0);
      encoder.syncFlush();
      return Buffer.concat([start, readAll(encoder), drive(encoder, input.subarray(flushPoint)).output]);
    });
    expect(eager).toHoldBytes(lazy);
    expect(decompress(eager)).toHoldBytes(input);
  });

  test('do not depend on eight other streams', () => {
    const streams = Array.from({ length: 8 }, (_, level) => ({
      level,
      encoder: new Encoder({ level }),
      decoder: new Decoder(),
      messages: split(mixed(30_000, level), 1000),
      sent: [],
    }));
    for (let turn = 0; turn < 30; turn++) {
      for (const { encoder, messages, sent } of streams) sent.push(flushMessage(encoder, messages[turn]));
      for (const { decoder, messages, sent } of streams)
        expect(receive(decoder, sent[turn])).toHoldBytes(messages[turn]);
    }
    for (const { level, messages, sent } of streams) {
      const alone = new Encoder({ level });
      expect(concat(...sent)).toHoldBytes(concat(...messages.map((message) => flushMessage(alone, message))));
    }
  });
});

test.each([0, 100])(
  "after finish, a member has a new encoder's bytes, if the first had a flush at byte %i",
  (first) => {
    const input = text(20_000);
    function memberFrom(encoder, flushPoint) {
      const start = flushPoint > 0 ? flushMessage(encoder, input.subarray(0, flushPoint)) : Buffer.alloc(0);
      encoder.write(input, flushPoint);
      encoder.finish();
      return Buffer.concat([start, readAll(encoder)]);
    }
    for (const second of [0, 100]) {
      const [used, fresh] = [1, 2].map(() => new Encoder({ dictionarySize: 1 << 16 }));
      memberFrom(used, first);
      used.restartMember();
      expect(memberFrom(used, second)).toHoldBytes(memberFrom(fresh, second));
    }
  },
);
