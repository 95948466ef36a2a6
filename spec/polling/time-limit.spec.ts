// The option `timeLimit`, under clocks that the specs control, and the paused plans that keep a read short.
import * as lzip from 'lzlib-ts';
import * as lzma from 'lzlib-ts/lzma';
import * as xz from 'lzlib-ts/xz';
import { Planner } from '../../lib/codec/encode/parse/planner';
import { concat, mixed, randomBytes, seeded, text } from '../support/data';
import { drive, flushedStream, split } from '../support/drive';
import { encodeStream } from '../support/drive-messages';
import { choosePath } from '../support/paths';

const { Encoder, Errno } = lzip;
const data = concat(text(12_000), mixed(24_000));
/** With only two letters, matches overlap everywhere, so the optimal parser plans as far ahead as it can. */
const twoLetters = (size, seed = 1) => randomBytes(size, seed).map((byte) => 97 + (byte & 1));

/** The clock moves by `tick` milliseconds each time it is read. A mock function would record every call. */
const clock = { time: 0, tick: 0 };
beforeAll(() => (performance.now = () => (clock.time += clock.tick)));
afterAll(() => delete performance.now);
afterEach(() => jest.restoreAllMocks());

/** Returns a list that gets the clock's advance and the bytes coded in each of the coder's reads. */
function watchReads(coder, counter) {
  const reads = [];
  const { read } = coder;
  coder.read = (...args) => {
    const [time, before] = [clock.time, coder[counter]()];
    const count = read.apply(coder, args);
    reads.push({ elapsed: clock.time - time, work: coder[counter]() - before });
    return count;
  };
  return reads;
}

const most = (reads, field) => reads.reduce((value, read) => Math.max(value, read[field]), 0);

const FEEDS = {
  whole: (encoder, input) => drive(encoder, input).output,
  streamed: (encoder, input) => drive(encoder, input, { writeSizes: [3001, 9000] }).output,
  flushed: (encoder, input) => flushedStream(encoder, split(input, 7001)),
};

describe.each([
  ['JavaScript', false],
  ['WebAssembly', true],
])('in %s', (_, isWasm) => {
  beforeEach(() => choosePath(isWasm));

  test.each([
    ...[0, 1, 3, 6, 9].map((level) => ['lzip', 'whole', { level }]),
    ...[0, 6].map((level) => ['lzip', 'flushed', { level }]),
    ['lzip', 'streamed', { level: 9, dictionarySize: 4096 }],
    ['lzip', 'streamed', { level: 6, dictionarySize: 8192, bulk: true }],
    ['lzip', 'whole', { level: 6, memberSize: 4096 }],
    ['xz', 'whole', { level: 6, filters: ['x86'] }],
    ['xz', 'streamed', { level: 4, blockSize: 10_000, check: 'sha256', filters: [{ id: 'delta', distance: 4 }] }],
    ['xz', 'flushed', { level: 2 }],
    ['lzma', 'whole', { level: 7 }],
    ['lzma', 'streamed', { level: 0, filters: ['arm'] }],
  ])('%s, %s, with %j, keeps to the limit and has the same bytes', (format, feed, options) => {
    const { Decoder, Encoder } = { lzip, xz, lzma }[format];
    const expected = FEEDS[feed](new Encoder(options), data);
    for (const [tick, timeLimit] of [
      [1 / 4, 1],
      [0, 1 / 8],
    ]) {
      clock.tick = tick;
      const [encoder, decoder] = [new Encoder({ ...options, timeLimit }), new Decoder({ ...options, timeLimit })];
      const [encoding, decoding] = [watchReads(encoder, 'totalInSize'), watchReads(decoder, 'totalOutSize')];
      expect(FEEDS[feed](encoder, data)).toHoldBytes(expected);
      expect(drive(decoder, expected).output).toHoldBytes(data);
      for (const reads of [encoding, decoding]) {
        // One look at the clock starts a read, and a few steps that do no coding may follow the deadline.
        expect(most(reads, 'elapsed')).toBeLessThanOrEqual(timeLimit + 8 * tick);
        // To a ticking clock every step takes the same time, so steps keep growing, and the last read may do most.
        expect(most(reads, 'work')).toBeLessThan(tick === 0 ? data.length / 2 : data.length);
      }
    }
  });

  test.each([0, 6])('every read makes progress at level %i, though its time is up at once', (level) => {
    clock.tick = 1000;
    const input = text(10_000);
    const [encoder, decoder] = [new Encoder({ level, timeLimit: 1e-9 }), new lzip.Decoder({ timeLimit: 1e-9 })];
    const [encoding, decoding] = [watchReads(encoder, 'totalInSize'), watchReads(decoder, 'totalOutSize')];
    expect(drive(decoder, drive(encoder, input).output).output).toHoldBytes(input);
    for (const reads of [encoding, decoding]) {
      expect(most(reads, 'work')).toBeLessThan(1000);
      expect(reads.length).toBeLessThan(input.length / 4);
    }
  });
});

describe('a read', () => {
  const long = text(300_000);
  beforeEach(() => choosePath(false));

  describe.each([
    ['Encoder', Encoder, long, 'totalInSize', 4096],
    ['Decoder', lzip.Decoder, lzip.compress(long, { level: 0 }), 'totalOutSize', 65_536],
    ['MessageStreamEncoder', lzip.MessageStreamEncoder, long, 'totalInSize', 4096],
    ['MessageStreamDecoder', lzip.MessageStreamDecoder, encodeStream([long], { level: 0 }), 'totalOutSize', 65_536],
  ])('of %s', (_, Coder, input, counter, bytesPerMillisecond) => {
    function readsWith(limits) {
      const coder = new Coder({ level: 0, ...limits });
      const reads = watchReads(coder, counter);
      expect(drive(coder, input).errno).toBe(Errno.Ok);
      return reads;
    }

    test.each([0.25, 0.5])('counts steps in place of %f ms if the clock stands still', (timeLimit) => {
      clock.tick = 0;
      const work = most(readsWith({ timeLimit }), 'work');
      expect(work).toBeGreaterThan(0.8 * timeLimit * bytesPerMillisecond);
      // The last step may be a few times as long, where the level is one of the fastest.
      expect(work).toBeLessThan(4 * timeLimit * bytesPerMillisecond);
    });

    test('uses the time that it has', () => {
      clock.tick = 1 / 4;
      const elapsed = most(readsWith({ timeLimit: 2 }), 'elapsed');
      expect(elapsed).toBeGreaterThanOrEqual(2);
      expect(elapsed).toBeLessThanOrEqual(3);
    });

    test('also keeps to workLimit', () => {
      clock.tick = 0;
      expect(most(readsWith({ timeLimit: 1000, workLimit: 1000 }), 'work')).toBeLessThanOrEqual(1000 + 8192);
    });

    test('never looks at the clock without a time limit', () => {
      clock.tick = 1;
      expect(most(readsWith({ timeLimit: Infinity, workLimit: 50_000 }), 'elapsed')).toBe(0);
    });
  });
});

test.each([0, -1, NaN, '1', null, 1n])('a timeLimit of %p is refused', (timeLimit) => {
  for (const { compress, decompress, Decoder, Encoder } of [lzip, xz, lzma]) {
    for (const coder of [new Encoder({ timeLimit }), new Decoder({ timeLimit })]) {
      expect([coder.errno(), coder.read(null)]).toEqual([Errno.BadArgument, -1]);
      expect(coder.errorMessage()).toMatch(/^timeLimit must be a number over 0/);
    }
    expect(() => compress('data', { timeLimit })).toThrow(/timeLimit/);
    expect(() => decompress(compress('data'), { timeLimit })).toThrow(/timeLimit/);
  }
});

describe('paused plans', () => {
  const buffer = Buffer.alloc(1 << 16);

  /** An encoder that pauses as often as it can. `step` makes one write and one read, and returns false at the end. */
  function createJob(seed, { Encoder: Coder = Encoder, writeSize = Infinity, ...options } = {}) {
    const input = twoLetters(9000, seed);
    const expected = drive(new Coder({ level: 9, ...options }), input, { writeSizes: [writeSize] }).output;
    const encoder = new Coder({ level: 9, ...options, workLimit: 1 });
    const chunks = [];
    let written = 0;
    function step() {
      written += encoder.write(input, written, Math.min(writeSize, input.length - written));
      if (written === input.length) encoder.finish();
      chunks.push(Buffer.from(buffer.subarray(0, encoder.read(buffer))));
      return !encoder.finished();
    }
    return { encoder, step, check: () => expect(Buffer.concat(chunks)).toHoldBytes(expected) };
  }

  test('are what this data causes, so that a read plans only a little of it', () => {
    choosePath(false);
    const job = createJob(1);
    const plan = jest.spyOn(Planner.prototype, 'plan');
    while (job.step());
    job.check();
    const pauses = plan.mock.results.filter(({ value }) => value === 0);
    expect(pauses.length).toBeGreaterThan(0.8 * plan.mock.results.length);
  });

  describe.each([
    ['JavaScript', false, () => false],
    ['WebAssembly', true, () => true],
    ['both by turns', true, (next) => next(2) === 0],
  ])('in %s', (_, startsInWasm, pick) => {
    /** Runs jobs by turns to their ends, and checks their bytes. */
    function interleave(jobs, betweenSteps?) {
      const next = seeded(1);
      // An encoder chooses its path before it codes anything. Only one that starts in WebAssembly can switch.
      for (const job of jobs) while (job.encoder.totalInSize() === 0) job.step();
      for (let open = jobs; open.length > 0;) {
        const job = open[next(open.length)];
        choosePath(pick(next));
        if (!job.step()) open = open.filter((other) => other !== job);
        betweenSteps?.(next);
      }
      for (const job of jobs) job.check();
    }

    beforeEach(() => choosePath(startsInWasm));

    test('go on in an encoder that is alone', () => interleave([createJob(1)]));

    test('go on in encoders that take turns', () =>
      interleave([
        createJob(1),
        createJob(2, { writeSize: 50 }),
        createJob(3, { Encoder: xz.Encoder, level: 6 }),
        createJob(4, { Encoder: lzma.Encoder, writeSize: 700, dictionarySize: 4096 }),
        createJob(5, { Encoder: lzip.MessageStreamEncoder }),
      ]));

    test('outlive calls that never pause, and leave their bytes alone', () => {
      const message = twoLetters(300, 9);
      const calls = [() => lzip.compress(message), () => new lzip.MessageEncoder({ level: 9 }).encode(message)];
      const expected = calls.map((call) => call());
      interleave([createJob(1)], (next) => {
        const index = next(8);
        if (index < calls.length) expect(calls[index]()).toHoldBytes(expected[index]);
      });
    });

    test('leave nothing behind in an encoder that is closed or dropped', () => {
      for (const isClosed of [true, false]) {
        choosePath(startsInWasm);
        const [abandoned, job] = [createJob(1), createJob(2)];
        while (abandoned.encoder.totalInSize() < 100) abandoned.step();
        // This read codes nothing, so it ends in the middle of a plan.
        const position = abandoned.encoder.totalInSize();
        abandoned.step();
        expect(abandoned.encoder.totalInSize()).toBe(position);
        if (isClosed) abandoned.encoder.close();
        interleave([job]);
        abandoned.encoder.close();
      }
    });

    test('are completed by a flush', () => {
      const messages = split(twoLetters(20_000), 9001);
      const outputs = [Infinity, 1].map((workLimit) => {
        const encoder = new Encoder({ level: 9, workLimit });
        const { syncFlush } = encoder;
        encoder.syncFlush = () => {
          for (let count = 0; count < 5; count++) encoder.read(null, 0, 0);
          return syncFlush.call(encoder);
        };
        return flushedStream(encoder, messages);
      });
      expect(outputs[1]).toHoldBytes(outputs[0]);
    });
  });
});
