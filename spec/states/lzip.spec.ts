// lzip's coders are replaced by restored ones, or put into hibernation, at random points.
import { compress, Decoder, decompress, Encoder, hibernate, restoreState, saveState } from 'lzlib-ts';
import { CDecoder } from '../support/c-lzlib';
import { asVersion0, concat, mixed, seeded, text, withFlip } from '../support/data';
import { drive, flushedStream, flushMessage, readAll, receive, split } from '../support/drive';
import { LEVELS, runs } from '../support/effort';
import { countersOf, readState } from '../support/states';
import { describeWith } from '../support/tools';

const seeds = (count) => Array.from({ length: runs(count) }, (_, seed) => seed + 1);

function restored(coder, options) {
  const successor = new coder.constructor(options);
  restoreState(successor, saveState(coder));
  coder.close();
  return successor;
}

describe('a Decoder', () => {
  // The first member wraps the window twice.
  const members = [
    compress(mixed(150_000), { level: 1, dictionarySize: 4096 }),
    flushedStream(new Encoder({ level: 0 }), split(text(6000), 700)),
    compress(''),
    compress(text(80_000), { level: 0 }),
  ];
  const inputs = [
    concat(...members),
    concat(...members, 'trailing text'),
    concat(members[1], withFlip(members[3], 9000), members[1]),
    concat(members[1], members[0].subarray(0, -300)),
    concat(asVersion0(members[3]), members[2]),
  ];

  /** Makes random calls, and returns all their results. `replace` gets the decoder between them. */
  function trace(seed, options, replace) {
    const [next, input, buffer] = [seeded(seed), inputs[seed % inputs.length], Buffer.alloc(70_000)];
    const size = () => next([3, 40, 3000, 70_000][next(4)]);
    const results = [];
    let decoder = new Decoder(options);
    for (let written = 0, turnsAfterEnd = 3; turnsAfterEnd > 0; turnsAfterEnd -= +decoder.finished()) {
      if (decoder.errno() === 0 && next(6) === 0) decoder = replace(decoder);
      results.push(countersOf(decoder), Buffer.from(decoder.unusedInput()).toString('latin1'));
      if (next(2)) written += Math.max(decoder.write(input, written, Math.min(size(), input.length - written)), 0);
      else if (written === input.length && next(4) === 0) decoder.finish();
      else {
        const count = decoder.read(buffer, 0, size());
        results.push(count, buffer.toString('latin1', 0, Math.max(count, 0)));
        if (count < 0) decoder.syncToMember();
      }
      if (results.length > 100_000) throw new Error('the decoder makes no progress');
    }
    decoder.close();
    return results;
  }

  test.each(seeds(80))('gives the same results however often it is restored: seed %i', (seed) => {
    const options = { legacy: true, workLimit: seed % 3 ? Infinity : 5000 };
    expect(trace(seed, options, (decoder) => restored(decoder, options))).toEqual(trace(seed, options, (same) => same));
  });

  test.each(seeds(40))('and however often it hibernates: seed %i', (seed) => {
    let turn = 0;
    function sleep(decoder) {
      expect(hibernate(decoder)).toBe(true);
      return turn++ % 3 ? decoder : restored(decoder, { legacy: true });
    }
    expect(trace(seed, { legacy: true }, sleep)).toEqual(trace(seed, { legacy: true }, (same) => same));
  });

  test('is saved with waiting input and output, and is left as it was', () => {
    const decoder = new Decoder();
    decoder.write(members[0]);
    decoder.read(null, 0, 10);
    const state = saveState(decoder);
    const { input, unread, history } = readState(state);
    expect([input.length > 1000, unread > 60_000, history.length]).toEqual([true, true, unread]);
    expect(saveState(decoder)).toHoldBytes(state);
    expect(readAll(decoder)).toHoldBytes(mixed(150_000).subarray(10));
  });

  test('resumes a member of megabytes, and checks its CRC', () => {
    const data = concat(text(200_000), Buffer.alloc(2_500_000, 'abc'), text(200_000));
    const member = compress(data, { level: 1, dictionarySize: 4 << 20 });
    const decoder = new Decoder();
    const start = receive(decoder, member.subarray(0, -100));
    const state = saveState(decoder);
    const finish = (rest, successor = new Decoder()) => (restoreState(successor, state), drive(successor, rest));
    expect(concat(start, finish(member.subarray(-100)).output)).toHoldBytes(data);
    expect(finish(withFlip(member, -20).subarray(-100)).message).toMatch(/CRC/);
  });

  test('keeps singleMember and the output limit, which counts what was read before', () => {
    const decoder = new Decoder();
    receive(decoder, members[1].subarray(0, 2000));
    const rest = concat(members[1].subarray(2000), members[3]);
    const finish = (options, successor = new Decoder(options)) => (
      restoreState(successor, saveState(decoder)),
      drive(successor, rest)
    );
    expect(finish({ singleMember: true }).totalOut).toBe(6000);
    const { output, message } = finish({ maxOutputSize: 5999 });
    expect([decoder.totalOutSize() + output.length, message]).toEqual([5999, expect.stringMatching('maxOutputSize')]);
  });
});

/** Flushes each message, and finishes some members. `replace` gets the encoder at some of the points between. */
function encodeInParts(data, seed, options, replace) {
  const next = seeded(seed);
  const maxSize = [100, 3000, 40_000][seed % 3];
  const parts = [];
  let encoder = new Encoder(options);
  for (let start = 0; start < data.length;) {
    const end = start + 1 + next(maxSize);
    parts.push(flushMessage(encoder, data.subarray(start, end)));
    if (next(data.length) < maxSize) parts.push((encoder.finish(), readAll(encoder)));
    if (next(data.length) < 8 * maxSize) {
      const counters = countersOf(encoder);
      encoder = replace(encoder);
      // The room in the window depends on when that last slid.
      expect({ ...countersOf(encoder), writeSize: 0 }).toEqual({ ...counters, writeSize: 0 });
    }
    start = end;
  }
  if (encoder.memberFinished()) encoder.restartMember();
  return concat(...parts, drive(encoder, Buffer.alloc(0)).output);
}

describeWith('liblz')('an Encoder', () => {
  test.each(seeds(120))('writes what C lzlib reads, and at most 2%% more: seed %i', (seed) => {
    const data = (seed % 4 ? mixed : text)([20_000, 100_000, 200_000][seed % 3], seed);
    const level = LEVELS[seed % LEVELS.length];
    const dictionarySize = level === 0 ? undefined : [4096, 1 << 16, 1 << 20][(seed >> 1) % 3];
    const options = { level, dictionarySize, memberSize: seed % 7 ? Infinity : 8000, bulk: seed % 8 === 0 };
    let turn = 0;
    const replace = (encoder) => (
      turn++ % 2 && expect(hibernate(encoder)).toBe(true),
      turn % 4 ? restored(encoder, options) : encoder
    );
    const output = encodeInParts(data, seed, options, replace);
    const { output: decoded, errno, members } = drive(new CDecoder(), output);
    expect([errno, decoded]).toEqual([0, data]);
    expect(Math.max(...members.map(({ memberSize }) => memberSize))).toBeLessThanOrEqual(options.memberSize);
    expect(output.length).toBeLessThanOrEqual(1.02 * encodeInParts(data, seed, options, (same) => same).length);
  });
});

describe('a restored Encoder', () => {
  const data = text(300_000);
  const first = new Encoder({ level: 1, dictionarySize: 1 << 20 });
  const start = flushMessage(first, data);
  const state = saveState(first);
  const resume = (options, encoder = new Encoder(options)) => (restoreState(encoder, state), encoder);

  test.each(LEVELS)("of level %i finds matches throughout the state's dictionary", (level) => {
    const end = drive(resume({ level }), data.subarray(0, 20_000)).output;
    expect(decompress(concat(start, end))).toHoldBytes(concat(data, data.subarray(0, 20_000)));
    expect(end.length).toBeLessThan(1000);
  });

  test.each([1, 6])('of level %i indexes that within its limits, which change no byte', (level) => {
    const encoder = resume({ level, workLimit: 2000 });
    encoder.write(data, 0, 1000);
    encoder.syncFlush();
    let reads = 0;
    for (; encoder.totalInSize() === data.length; reads++) encoder.read(null, 0, 0);
    expect(reads).toBeGreaterThan(15);
    expect(readAll(encoder)).toHoldBytes(flushMessage(resume({ level }), data.subarray(0, 1000)));
  });

  test('can end the member at once, or flush with no new data', () => {
    expect(decompress(concat(start, drive(resume({}), Buffer.alloc(0)).output))).toHoldBytes(data);
    expect(decompress(concat(start, flushedStream(resume({}), [Buffer.alloc(0)])))).toHoldBytes(data);
  });

  test('counts what came before toward its size', () => {
    expect(drive(resume({ size: data.length + 5 }), Buffer.alloc(5)).errno).toBe(0);
    expect(drive(resume({ size: data.length + 6 }), Buffer.alloc(5)).message).toMatch(/size/);
  });
});
