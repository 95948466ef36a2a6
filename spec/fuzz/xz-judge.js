const { Errno } = require('lzlib-ts');
const { drive } = require('../support/drive');
const { findOnPath } = require('../support/tools');
const { xzUnpack } = require('../support/xz');
const { chunking } = require('./mutations');

const MAX_SYMBOL_SIZE = 21;
const missing = findOnPath('xz') ? undefined : 'xz';

let lastVerdict = {};

/** Starting xz takes most of a case's time, and each path asks the same question. */
function askXz(bytes, ...args) {
  const question = [Buffer.from(bytes).toString('base64'), ...args].join();
  if (lastVerdict.question !== question) lastVerdict = { question, answer: xzUnpack(bytes, ...args) };
  return lastVerdict.answer;
}

/** Whether the shorter is the start of the longer. */
function startAlike(first, second) {
  return first.subarray(0, second.length).equals(second.subarray(0, first.length));
}

/** Whether some block header may name the filter 0x0B, with no start offset or with one. */
function namesRiscV(bytes) {
  return [0, 4].some((size) => Buffer.from(bytes).includes(Buffer.of(0x0b, size)));
}

/** Says how our result differs from what xz's allows, or gives nothing. */
function compare(ours, bytes, format, flags) {
  const theirs = askXz(bytes, format, ...flags);
  if (ours.errno === Errno.LibraryError) return ours.message;
  // An xz before 5.6 lacks the RISC-V filter, and we read .lzma with a larger lc + lp.
  if (ours.errno === Errno.Ok && format === 'xz' && /Unsupported options/.test(theirs.message) && namesRiscV(bytes))
    return;
  if (format === 'lzma' && (bytes[0] % 9) + (Math.floor(bytes[0] / 9) % 5) > 4) return;
  // xz does not look at what follows a raw stream in the way that we do.
  if (format === 'raw' && ours.errno === Errno.HeaderError) return;
  if ((ours.errno === Errno.Ok) !== theirs.ok) return `we say "${ours.message}", but xz "${theirs.message.trim()}"`;
  // Each may find damage sooner than the other.
  if (theirs.ok ? ours.output.equals(theirs.output) : startAlike(ours.output, theirs.output)) return;
  // On damage, xz gives its last bytes without undoing a branch filter. It does undo it if cut off before that.
  const beforeDamage = bytes.subarray(0, Math.max(ours.totalIn - MAX_SYMBOL_SIZE, 0));
  if (theirs.ok || !startAlike(ours.output, xzUnpack(beforeDamage, format, ...flags).output)) return 'the data differs';
}

/** Decodes `bytes` whole and in odd pieces, and has xz judge the result. */
function judgeByXz(Decoder, format, bytes, next, options = {}, flags = []) {
  const whole = drive(new Decoder(options), bytes);
  const ours = drive(
    new Decoder({ ...options, workLimit: next(2) ? undefined : 50 + next(5000) }),
    bytes,
    chunking(next),
  );
  const isSteady = ours.message === whole.message && ours.output.equals(whole.output);
  return {
    errno: ours.errno,
    problem: isSteady ? compare(ours, bytes, format, flags) : 'the result depends on chunking',
  };
}

module.exports = { judgeByXz, missing };
