import fc from 'fast-check';
import { compress, Decoder, Encoder } from 'lzlib-ts';
import { fuzz } from '../fuzz/fuzzer';
import { CDecoder, CEncoder } from '../support/c-lzlib';
import { concat, mixed, withFlip } from '../support/data';
import { drive, flushedStream, readAll, split } from '../support/drive';
import { runs } from '../support/effort';
import { describeWith } from '../support/tools';

const source = mixed(200_000);
const size = fc.oneof(fc.integer({ min: 1, max: 30 }), fc.integer({ min: 1, max: 9000 }));
const sizes = fc.array(size, { minLength: 1 });
const piece = fc
  .tuple(fc.nat(100_000), fc.oneof(fc.constant(0), size))
  .map(([start, length]) => source.subarray(start, start + length));

/** Applies calls to an encoder. Gives what they returned, and what C's decoder makes of the output. */
function replay(encoder, calls) {
  const chunks = [];
  const settle = () => chunks.push(readAll(encoder));
  const buffer = Buffer.alloc(9000);
  let isFinishing = false;
  const actions = {
    write: (bytes) => encoder.write(bytes),
    // How much is ready at a given moment is each encoder's own business.
    read: (count) => isFinishing || void chunks.push(Buffer.from(buffer.subarray(0, encoder.read(buffer, 0, count)))),
    flush: () => [encoder.syncFlush(), encoder.writeSize(), isFinishing || settle()],
    finish: () => (isFinishing = encoder.finish() === 0),
    drain: () => [settle(), encoder.memberFinished(), encoder.finished()],
    restart(memberSize) {
      const result = encoder.restartMember(memberSize);
      isFinishing &&= result < 0;
      return result;
    },
  };
  const results = calls.map(([name, argument]) => [name, actions[name](argument), encoder.errno()]);
  const { output: rest, totalIn } = drive(encoder, Buffer.alloc(0));
  const { output, members, errno } = drive(new CDecoder(), concat(...chunks, rest));
  return {
    results,
    totalIn,
    errno,
    output: output.toString('latin1'),
    members: members.map(({ dataSize, crc }) => ({ dataSize, crc })),
  };
}

/** Decodes all that can be saved, skipping to the next member after each error. */
function salvage(decoder, stream) {
  const events = [];
  decoder.write(stream);
  decoder.finish();
  const buffer = Buffer.alloc(1 << 16);
  while (!decoder.finished()) {
    if (decoder.read(buffer) < 0) events.push([decoder.errno(), decoder.syncToMember(), decoder.errno()]);
    else if (decoder.memberFinished())
      events.push([decoder.dataCrc(), decoder.dataPosition(), decoder.memberPosition(), decoder.dictionarySize()]);
  }
  events.push(decoder.totalInSize(), decoder.reset(), decoder.totalInSize(), decoder.close());
  return events;
}

describeWith('liblz')('the same calls on us and on C lzlib', () => {
  test('encoders agree', () => {
    const call = fc.oneof(
      { weight: 3, arbitrary: fc.tuple(fc.constant('write'), piece) },
      fc.tuple(fc.constant('read'), size),
      fc.tuple(fc.constantFrom('flush', 'finish', 'drain', 'drain')),
      fc.tuple(fc.constant('restart'), fc.constantFrom(100, 1e9, 1e9)),
    );
    fc.assert(
      fc.property(fc.constantFrom(0, 1, 3, 5), fc.array(call, { maxLength: 30, size: 'max' }), (level, calls) => {
        expect(replay(new Encoder({ level }), calls)).toEqual(replay(new CEncoder({ level }), calls));
      }),
      { numRuns: runs(200) },
    );
  });

  test('decoders agree, for any chunking and any ending', () => {
    const ending = fc.oneof(
      fc.constant(''),
      fc.string({ unit: fc.constantFrom(...'LZIP\x01\x0cx'), maxLength: 14 }),
      fc.constantFrom('LZ', 'LZIP\x01\x0c', 'LZIxxxxxx', 'LZIP\x02\x0cxxxxx'),
    );
    fc.assert(
      fc.property(fc.array(piece, { maxLength: 4 }), ending, sizes, sizes, (pieces, end, writeSizes, readSizes) => {
        const stream = concat(...pieces.map((bytes) => compress(bytes, { level: 1 })), end);
        const [ours, theirs] = [new Decoder(), new CDecoder()].map((decoder) => {
          const { output, errno, memberPosition, totalIn, members } = drive(decoder, stream, { writeSizes, readSizes });
          return { output: output.toString('latin1'), errno, memberPosition, totalIn, members };
        });
        expect(ours).toEqual(theirs);
      }),
      { numRuns: runs(300) },
    );
  });

  test('decoders save the same members from a damaged stream', () => {
    fc.assert(
      fc.property(
        fc.array(fc.tuple(piece, fc.constantFrom(null, null, 4, -20, -16, -8)), { minLength: 1, maxLength: 5 }),
        (members) => {
          const damaged = members.map(([bytes, index]) =>
            index ? withFlip(compress(bytes, { level: 0 }), index, 1) : compress(bytes, { level: 0 }),
          );
          const stream = concat(compress('intact'), ...damaged);
          expect(salvage(new Decoder(), stream)).toEqual(salvage(new CDecoder(), stream));
        },
      ),
    );
  });

  test('decoders agree where damage to a flush marker takes the code far past the range', () => {
    const stream = flushedStream(new Encoder(), split(source.subarray(0, 3000), 100));
    let harmlessCount = 0;
    for (let start = 11; start < stream.length - 40; start++) {
      const damaged = Buffer.from(stream).fill(0xff, start, start + 3);
      if (drive(new CDecoder(), damaged).errno !== 0) continue;
      harmlessCount++;
      expect(drive(new Decoder({ legacy: true }), damaged).errno).toBe(0);
    }
    expect(harmlessCount).toBeGreaterThan(0);
  });

  test('decoders agree on mutated streams', () => {
    expect(fuzz({ format: 'lzip', firstSeed: 1, isDone: (count) => count === runs(2000) }).finds).toEqual([]);
  });
});
