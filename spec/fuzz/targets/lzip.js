// Mutates good streams, and has C lzlib judge what our decoder makes of them.
const { compress, Decoder, Encoder, Errno } = require('lzlib-ts');
const { CDecoder, CEncoder, hasCLzlib } = require('../../support/c-lzlib');
const { concat, mixed, randomBytes, text } = require('../../support/data');
const { drive, flushedStream, split } = require('../../support/drive');
const { chunking, mutate } = require('../mutations');

function createSamples() {
  const streams = [compress(''), compress('x'), compress(Buffer.alloc(200_000), { dictionarySize: 4096 })];
  // Long matches from the far end of a ring that has wrapped.
  streams.push(
    compress(Buffer.alloc(300_000, concat(randomBytes(1500), Buffer.alloc(64_000))), { dictionarySize: 65_536 }),
  );
  // Short symbols of every kind, as the ring wraps many times.
  streams.push(compress(text(1_000_000), { level: 1, dictionarySize: 4096 }));
  for (let seed = 0; seed < 24; seed++) {
    const Kind = seed % 2 ? Encoder : CEncoder;
    const data = (seed % 3 ? mixed : text)([40, 700, 9000, 90_000][(seed >> 1) % 4], seed);
    const options = { level: seed % 10, dictionarySize: seed % 10 ? 4096 : 65535 };
    streams.push(
      drive(new Kind(options), data).output,
      flushedStream(new Kind(options), split(data.subarray(0, 3000), 20 + 9 * seed)),
    );
  }
  return streams;
}

/** Says how our result differs from what C's allows, or gives nothing. */
function judge(ours, theirs, whole) {
  if (ours.errno !== whole.errno || !ours.output.equals(whole.output)) return 'the result depends on chunking';
  // C lets a member open with a rep, which copies a zero that is not in the data. We stop there.
  const isAtMemberStart = ours.output.length === ours.members.reduce((size, member) => size + member.dataSize, 0);
  if (isAtMemberStart && /start of the data/.test(ours.message) && theirs.errno !== Errno.Ok) {
    return theirs.output.subarray(0, ours.output.length).equals(ours.output) ? undefined : 'the data differs';
  }
  if (ours.errno !== theirs.errno) {
    // C reads made-up bytes past the end of a cut-off stream, so near the end either name fits.
    const names = [ours.errno, theirs.errno].sort().join();
    if (names !== `${Errno.UnexpectedEof},${Errno.DataError}` || Math.abs(ours.totalIn - theirs.totalIn) > 21)
      return `errno ${ours.errno}, but ${theirs.errno} in C`;
  }
  if (JSON.stringify(ours.members) !== JSON.stringify(theirs.members)) return 'the members differ';
  const mayDifferAtEnd = ours.errno === Errno.UnexpectedEof || theirs.errno === Errno.UnexpectedEof;
  const size = mayDifferAtEnd ? Math.min(ours.output.length, theirs.output.length) : Infinity;
  if (!ours.output.subarray(0, size).equals(theirs.output.subarray(0, size))) return 'the data differs';
}

function runCase(streams, next) {
  const bytes = mutate(concat(...Array.from({ length: 1 + next(3) }, () => streams[next(streams.length)])), next);

  const theirs = drive(new CDecoder(), bytes);
  // lzlib before 1.14 accepts a nonzero first LZMA byte, as `legacy` does.
  const strict = drive(new Decoder(), bytes);
  const legacy =
    /nonzero first|unfinished member/.test(strict.message) &&
    (strict.errno !== theirs.errno || strict.totalIn !== theirs.totalIn);
  if (legacy && bytes.includes('LZIP\0')) return { errno: strict.errno };
  const sizes = chunking(next);
  const ours = drive(new Decoder({ legacy, workLimit: next(2) ? undefined : 50 + next(5000) }), bytes, sizes);
  return { errno: ours.errno, problem: judge(ours, theirs, legacy ? drive(new Decoder({ legacy }), bytes) : strict) };
}

module.exports = { missing: hasCLzlib ? undefined : 'C lzlib (liblz.so.1)', createSamples, runCase };
