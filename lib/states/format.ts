// Reads and writes saved states. The format is specified in docs/message-formats.md, and must never change.
import { updateCrc32 } from '../checks/crc32.js';
import type { LzmaState } from '../codec/lzma-state.js';
import { Context, Dictionary, Probability } from '../codec/constants.js';
import { modelSize } from '../codec/properties.js';
import { getUint64, setUint64 } from '../codec/uint64.js';
import { allocateResult } from '../polling/bytes.js';
import { Errno } from '../polling/errno.js';
import { LzipError } from '../polling/lzip-error.js';

/** Which coders a state fits. */
export const enum StateKind {
  CompactFrames,
  LzlibFrameEncoder,
  LzlibFrameDecoder,
  MessageStream,
  Encoder,
  Decoder,
}

const MAGIC = [0xfe, 0x73, 0x74, 0x61, 0x74, 0x65, 0x00, 0xff];
const VERSION = 1;
const FIELD_SIZE = 8;
const CRC_SIZE = 4;
const MAX_COUNT = 2 ** 53;
const MAX_WORD = 2 ** 32 - 1;
/** A decoder holds at most this much input, and as much output. */
const MAX_WAITING = 1 << 16;
/** No bit leaves the range smaller than this. The bounds on the size of a symbol depend on that. */
const MIN_RANGE = Probability.Min << (24 - Probability.Bits);

/** The fields that follow the magic, in order, each with its largest value. `true` marks a flag. */
const FIELD_LIMITS = {
  formatVersion: VERSION,
  kind: StateKind.Decoder,
  checksum: true,
  independent: true,
  presetId: 2 ** 48 - 1,
  dictionarySize: MAX_WORD,
  /** The part of the stream that comes next. In every kind of state, 0 is its start or a header. */
  nextPart: 3,
  memberVersion: 0xff,
  finishing: true,
  sawMember: true,
  memberEnded: true,
  needsInput: true,
  hasShortMessages: true,
  dataCrc: MAX_WORD,
  /** The sizes of the data and of the compressed bytes: in all, and in the current member or message. */
  totalData: MAX_COUNT,
  totalCompressed: MAX_COUNT,
  memberData: MAX_COUNT,
  memberCompressed: MAX_COUNT,
  /** How many of the history's last bytes wait to be read. */
  unread: MAX_WAITING,
  inputSize: MAX_WAITING,
  hasLzma: true,
  lc: Context.MaxLiteralBits,
  lp: Context.MaxLiteralBits,
  pb: Context.MaxPositionBits,
  state: Context.States - 1,
  position: Context.MaxPositionStates - 1,
  range: MAX_WORD,
  code: MAX_WORD,
  rep0: MAX_WORD,
  rep1: MAX_WORD,
  rep2: MAX_WORD,
  rep3: MAX_WORD,
  historySize: MAX_WORD,
};
const FIELD_NAMES = /* @__PURE__ */ Object.keys(FIELD_LIMITS) as (keyof StateFields)[];
/** The magic and the 33 fields. A bundler can drop this if it is unused only while it reads no array's length. */
const HEADER_SIZE = 8 + 33 * FIELD_SIZE;

export type StateFields = {
  [Name in keyof typeof FIELD_LIMITS]: (typeof FIELD_LIMITS)[Name] extends boolean ? boolean : number;
};

/** A state that has been parsed. Its arrays of bytes are views of the caller's. */
export interface SavedState extends StateFields {
  /** Null if what follows in the stream does not depend on what came before. */
  readonly lzma: LzmaState | null;
  /** The input that waits in a decoder. */
  readonly input: Uint8Array;
}

/** Returns the error for a state that cannot be restored. `problem` follows the words "the state". */
export function stateError(problem: string, errno = Errno.DataError): LzipError {
  return new LzipError(`the state ${problem}`, errno, 0);
}

/** Throws a LzipError unless `isPossible`. It is for a state whose CRC is right, and names the faulty `part`. */
export function checkPossible(isPossible: unknown, part: string): asserts isPossible {
  if (!isPossible) throw stateError(`is invalid in ${part}`);
}

/** Returns the bytes of a state. A field that `container` lacks is 0. */
export function serializeState(container: Partial<StateFields>, lzma: LzmaState | null, input: ArrayLike<number> = []) {
  const { probabilities = [], history = [], distances = [] } = lzma ?? {};
  const [rep0, rep1, rep2, rep3] = distances;
  const sizes = { inputSize: input.length, hasLzma: !!lzma, historySize: history.length };
  const fields = {
    ...lzma,
    ...lzma?.properties,
    rep0,
    rep1,
    rep2,
    rep3,
    ...container,
    ...sizes,
    formatVersion: VERSION,
  };
  const historyStart = HEADER_SIZE + 2 * probabilities.length;
  const end = historyStart + history.length + input.length;
  const bytes = allocateResult(end + CRC_SIZE);
  const view = new DataView(bytes.buffer);
  bytes.set(MAGIC);
  FIELD_NAMES.forEach((name, index) => setUint64(view, fieldStart(index), +(fields[name] ?? 0)));
  for (let index = 0; index < probabilities.length; index++)
    view.setUint16(HEADER_SIZE + 2 * index, probabilities[index], true);
  bytes.set(history, historyStart);
  bytes.set(input, end - input.length);
  view.setInt32(end, updateCrc32(0, view, 0, end), true);
  return bytes;
}

/** Parses a state, and checks all that does not depend on its kind. Throws a LzipError if it is not valid. */
export function parseState(bytes: Uint8Array): SavedState {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  if (MAGIC.some((byte, index) => index < bytes.length && bytes[index] !== byte))
    throw stateError('has a bad magic number; pass the bytes that saveState returned', Errno.HeaderError);
  const version = bytes[fieldStart(0)];
  if (version > VERSION) throw stateError(`is of version ${version}, which needs a later lzlib-ts`);
  if (bytes.length < HEADER_SIZE) throw stateError('is cut off', Errno.UnexpectedEof);

  const fields = readFields(view);
  const { lc, lp, pb, hasLzma } = fields;
  const probabilities = new Uint16Array(hasLzma ? modelSize(fields) : 0);
  const historyStart = HEADER_SIZE + probabilities.byteLength;
  const inputStart = historyStart + fields.historySize;
  const end = inputStart + fields.inputSize;
  if (bytes.length < end + CRC_SIZE)
    throw stateError(`is cut off, or damaged: it has ${bytes.length} bytes of ${end + CRC_SIZE}`, Errno.UnexpectedEof);
  if (bytes.length > end + CRC_SIZE) throw stateError('is damaged, or has other bytes after it');
  if (view.getInt32(end, true) !== updateCrc32(0, view, 0, end)) throw stateError('is damaged: CRC mismatch');

  for (let index = 0; index < probabilities.length; index++) {
    const probability = (probabilities[index] = view.getUint16(HEADER_SIZE + 2 * index, true));
    checkPossible(probability >= Probability.Min && probability <= Probability.Max, 'its probabilities');
  }
  const distances = [fields.rep0, fields.rep1, fields.rep2, fields.rep3];
  checkFields(fields, distances);
  const history = bytes.subarray(historyStart, inputStart);
  const lzma = hasLzma ? { ...fields, properties: { lc, lp, pb }, probabilities, distances, history } : null;
  return { ...fields, lzma, input: bytes.subarray(inputStart, end) };
}

function fieldStart(index: number): number {
  return MAGIC.length + FIELD_SIZE * index;
}

/** Returns the fields. Throws a LzipError if one is over its limit. */
function readFields(view: DataView): StateFields {
  const entries = FIELD_NAMES.map((name, index) => {
    const limit = FIELD_LIMITS[name];
    const value = getUint64(view, fieldStart(index));
    if (value > +limit) throw stateError(`is damaged: the field at byte ${fieldStart(index)} is out of range`);
    // The codec needs an int32, and not a double that has the same value.
    return [name, limit === true ? value === 1 : value < 2 ** 31 ? value | 0 : value];
  });
  return Object.fromEntries(entries) as StateFields;
}

/** Checks what the codec and the engines take for granted, so that no state makes them hang or read out of bounds. */
function checkFields(fields: StateFields, distances: number[]): void {
  const { dictionarySize, historySize, unread, range, memberData, needsInput } = fields;
  checkPossible(fields.formatVersion === VERSION, 'its version');
  checkPossible(memberData <= fields.totalData && fields.memberCompressed <= fields.totalCompressed, 'its counters');
  // A decoder waits only for the rest of a symbol or a header, and only until `finish`.
  checkPossible(!needsInput || (fields.inputSize < 64 && !fields.finishing), 'its waiting input');
  checkPossible(unread <= Math.min(memberData, fields.hasLzma ? historySize : 0), 'its waiting output');
  if (!fields.hasLzma) return;
  checkPossible(dictionarySize >= Dictionary.MinSize && dictionarySize <= Dictionary.MaxSize, 'its dictionary size');
  const isAtStart = fields.state === 0 && fields.position === 0;
  checkPossible(historySize > 0 ? historySize <= Math.max(dictionarySize, unread) : isAtStart, 'its history');
  const maxDistance = Math.min(historySize || 1, dictionarySize);
  checkPossible(Math.min(...distances) >= 1 && Math.max(...distances) <= maxDistance, 'its distances');
  checkPossible(range === 0 || range >= MIN_RANGE, 'its range');
}
