const { Errno } = require('lzlib-ts');
const { drive } = require('../support/drive');
const { findOnPath } = require('../support/tools');
const { xzUnpack } = require('../support/xz');
const { chunking } = require('./mutations');

const MAX_SYMBOL_SIZE = 21;
const missing = findOnPath('xz') ? undefined : 'xz';

/** Whether the shorter is the start of the longer. */
function startAlike(first, second) {
  return first.subarray(0, second.length).equals(second.subarray(0, first.length));
}

/** Says how our result differs from what xz's allows, or gives nothing. */
function compare(ours, bytes, format) {
  const theirs = xzUnpack(bytes, format);
  if (ours.errno === Errno.LibraryError) return ours.message;
  // xz has more filters than we do.
  if (/(PowerPC|IA-64|ARM|ARM-Thumb|SPARC|RISC-V) filter is not supported \(/.test(ours.message)) return;
  if ((ours.errno === Errno.Ok) !== theirs.ok) return `we say "${ours.message}", but xz "${theirs.message.trim()}"`;
  // Each may find damage sooner than the other.
  if (theirs.ok ? ours.output.equals(theirs.output) : startAlike(ours.output, theirs.output)) return;
  // On damage, xz gives its last bytes without undoing x86 or ARM64. It does undo them if cut off before that.
  const beforeDamage = bytes.subarray(0, Math.max(ours.totalIn - MAX_SYMBOL_SIZE, 0));
  if (theirs.ok || !startAlike(ours.output, xzUnpack(beforeDamage, format).output)) return 'the data differs';
}

/** Decodes `bytes` whole and in odd pieces, and has xz judge the result. */
function judgeByXz(Decoder, format, bytes, next) {
  const whole = drive(new Decoder(), bytes);
  const ours = drive(new Decoder({ workLimit: next(2) ? undefined : 50 + next(5000) }), bytes, chunking(next));
  const isSteady = ours.message === whole.message && ours.output.equals(whole.output);
  return { errno: ours.errno, problem: isSteady ? compare(ours, bytes, format) : 'the result depends on chunking' };
}

module.exports = { judgeByXz, missing };
