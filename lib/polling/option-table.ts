// What each kind of call does with each option. An option that would change the result is obeyed or refused. One that
// is in no row is the caller's own, and is legal.
//
// The imports from the entry points are of types alone. With them, a public option that has no row fails to compile.
import type * as lzip from '../index.js';
import type { RecoverOptions } from '../recover.js';
import type { TrainOptions } from '../train.js';
import type * as web from '../web.js';
import { checkOptions } from './arguments.js';
import type { Format } from './format.js';

/** The table's columns. A function or a stream refuses what the coder inside it refuses, and leaves the check to that. */
export const enum CallKind {
  /** Any format's `Encoder` and `compress`. */
  Encoder,
  /** `LzipCompressionStream` and its kin. */
  CompressionStream,
  /** `createCompress` and `compressAsync`. */
  CreateCompress,
  Decoder,
  Decompress,
  DecompressionStream,
  CreateDecompress,
  ReadIndex,
  DecompressRange,
  OpenReader,
  Recover,
  TrainPreset,
  MessageEncoder,
  MessageStreamEncoder,
  CreateMessageCompress,
  /** The options of one message: for `encode`, `startMessage`, and a message stream's `write`. */
  OneMessage,
  MessageDecoder,
  MessageStreamDecoder,
  CreateMessageDecompress,
}

/** A cell has a bit for each kind of data for which the option is refused, and one for being obeyed for the others. */
export const enum Bit {
  /** lzip members, and messages. */
  Lzip = 1,
  XzFile = 2,
  /** .lzma files, and raw LZMA or LZMA2. */
  Other = 4,
  Obeyed = 8,
}

/** It cannot change this call's result. One object of options can therefore serve several calls. */
const _ = 0;
/** Obeyed. */
const O = Bit.Obeyed;
/** Refused, unless its value asks for what the call does anyway. */
const R = Bit.Lzip | Bit.XzFile | Bit.Other;
/** Obeyed for lzip, and otherwise refused. */
const L = Bit.Obeyed | Bit.XzFile | Bit.Other;
/** Obeyed for an .xz file, and otherwise refused. */
const X = Bit.Obeyed | Bit.Lzip | Bit.Other;
/** Refused for lzip, and otherwise obeyed. */
const N = Bit.Obeyed | Bit.Lzip;
/** Refused for lzip, and otherwise harmless. */
const H = Bit.Lzip;

/** One cell for each `CallKind`. */
type OptionRow<Cell = number> = readonly Cell[] & { readonly length: 19 };

/** `hibernateAfter` is named here because its interface needs Node's types, which this file must compile without. */
type OptionName =
  | 'hibernateAfter'
  | keyof (web.WebCompressOptions &
      web.WebDecompressOptions &
      web.MessageCompressOptions &
      web.MessageDecompressOptions &
      lzip.MessageEncoderOptions &
      lzip.MessageDecoderOptions &
      lzip.MessageOptions &
      lzip.RangeOptions &
      RecoverOptions &
      TrainOptions);

// prettier-ignore
const SOMETIMES_REFUSED = {
  //                  compress   decompress    index to train   send          receive
  format:            [R, R, O,   R, R, R, O,   R, R, R, R, _,   R, R, R, _,   R, R, R],
  raw:               [N, N, N,   N, N, N, N,   R, R, R, R, _,   R, R, R, _,   R, R, R],
  filters:           [N, N, N,   N, N, N, N,   H, H, H, R, _,   R, R, R, _,   R, R, R],
  lc:                [N, N, N,   N, N, N, N,   H, H, H, R, _,   R, R, R, _,   R, R, R],
  lp:                [N, N, N,   N, N, N, N,   H, H, H, R, _,   R, R, R, _,   R, R, R],
  pb:                [N, N, N,   N, N, N, N,   H, H, H, R, _,   R, R, R, _,   R, R, R],
  check:             [X, X, X,   _, _, _, _,   _, _, _, _, _,   R, R, R, _,   _, _, _],
  blockSize:         [X, X, X,   _, _, _, _,   _, _, _, _, _,   R, R, R, _,   _, _, _],
  memberSize:        [L, L, L,   _, _, _, _,   _, _, _, _, _,   R, R, R, _,   _, _, _],
  preset:            [R, R, R,   R, R, R, R,   R, R, R, R, _,   O, O, O, _,   O, O, O],
  checksum:          [R, R, R,   R, R, R, R,   R, R, R, R, _,   O, O, O, _,   O, O, O],
  frames:            [R, R, R,   R, R, R, R,   R, R, R, R, _,   O, R, R, _,   O, R, R],
  independent:       [R, R, R,   R, R, R, R,   R, R, R, R, _,   O, R, R, _,   O, R, R],
  compress:          [R, R, R,   _, _, _, _,   _, _, _, _, _,   R, R, R, O,   _, _, _],
  singleMember:      [_, _, _,   O, O, O, O,   R, R, R, R, _,   _, _, _, _,   R, R, R],
} as const;

/** The rest of the table. No call needs it, so a bundle leaves it out. */
// prettier-ignore
const NEVER_REFUSED: Record<Exclude<OptionName, keyof typeof SOMETIMES_REFUSED>, OptionRow<typeof _ | typeof O>> = {
  //                  compress   decompress    index to train   send          receive
  level:             [O, O, O,   _, _, _, _,   _, _, _, _, O,   O, O, O, _,   _, _, _],
  matchLenLimit:     [O, O, O,   _, _, _, _,   _, _, _, _, _,   O, O, O, _,   _, _, _],
  dictionarySize:    [O, O, O,   O, O, O, O,   _, _, _, _, _,   O, O, O, _,   O, _, _],
  size:              [O, O, O,   O, O, O, O,   _, _, _, _, O,   _, _, _, _,   _, _, _],
  bulk:              [O, O, O,   _, _, _, _,   _, _, _, _, _,   _, _, _, _,   _, _, _],
  flushEachChunk:    [_, O, O,   _, _, _, _,   _, _, _, _, _,   _, _, _, _,   _, _, _],
  flush:             [_, O, O,   _, _, _, _,   _, _, _, _, _,   _, _, _, _,   _, _, _],
  maxDictionarySize: [_, _, _,   O, O, O, O,   O, O, O, O, _,   _, _, _, _,   O, O, O],
  maxOutputSize:     [_, _, _,   O, O, O, O,   _, O, O, O, _,   _, _, _, _,   O, O, O],
  maxOutputLength:   [_, _, _,   O, O, O, O,   _, O, O, O, _,   _, _, _, _,   O, O, O],
  maxMessageSize:    [_, _, _,   O, O, O, O,   _, O, O, O, _,   _, _, _, _,   O, O, O],
  legacy:            [_, _, _,   O, O, O, O,   _, O, O, _, _,   _, _, _, _,   _, _, _],
  trailing:          [_, _, _,   _, O, O, O,   O, O, O, _, _,   _, _, _, _,   _, _, O],
  partial:           [_, _, _,   _, O, O, O,   _, _, _, _, _,   _, _, _, _,   _, _, O],
  index:             [_, _, _,   _, _, _, _,   _, O, O, _, _,   _, _, _, _,   _, _, _],
  workLimit:         [O, O, O,   O, O, O, O,   _, O, O, _, _,   _, O, O, _,   _, O, O],
  timeLimit:         [O, O, O,   O, O, O, O,   _, _, _, _, _,   _, O, O, _,   _, O, O],
  onProgress:        [_, O, O,   _, _, O, O,   _, _, O, O, _,   _, _, O, _,   _, _, O],
  signal:            [_, O, O,   _, _, O, O,   _, _, O, _, _,   _, _, O, _,   _, _, O],
  highWaterMark:     [_, O, O,   _, _, O, O,   _, _, _, _, _,   _, _, O, _,   _, _, O],
  hibernateAfter:    [_, _, _,   _, _, _, _,   _, _, _, _, _,   _, _, _, _,   _, _, _],
  threads:           [_, _, O,   _, _, _, O,   _, _, _, _, _,   _, _, _, _,   _, _, _],
  pieceSize:         [_, _, O,   _, _, _, _,   _, _, _, _, _,   _, _, _, _,   _, _, _],
  workerUrl:         [_, _, O,   _, _, _, O,   _, _, _, _, _,   _, _, _, _,   _, _, _],
} as const;

/** The whole table. A spec tries each of its cells. */
export const optionTable = (): Record<OptionName, OptionRow> => ({ ...SOMETIMES_REFUSED, ...NEVER_REFUSED });

const LZMA_OR_XZ = "the format 'lzma' or 'xz'";
const XZ_FILE = "the format 'xz', without raw";
const FRAMES = 'MessageEncoder and MessageDecoder';
const MESSAGES = `${FRAMES}, or a message stream`;

/** What each option requires, in the words that follow "needs" in the error message. */
const REQUIREMENTS: Record<Exclude<keyof typeof SOMETIMES_REFUSED, 'format'>, string> = {
  raw: `${LZMA_OR_XZ}, and has no index`,
  filters: LZMA_OR_XZ,
  lc: LZMA_OR_XZ,
  lp: LZMA_OR_XZ,
  pb: LZMA_OR_XZ,
  check: XZ_FILE,
  blockSize: XZ_FILE,
  memberSize: "the format 'lzip'",
  preset: `${MESSAGES}; for one of xz's numbered presets, use level`,
  checksum: MESSAGES,
  frames: FRAMES,
  independent: FRAMES,
  compress: 'to be passed with one message',
  singleMember: 'a Decoder, or a function or stream that decompresses',
};

/** The values of options that describe what a call does anyway. Those are accepted where the option is refused. */
export type ImpliedOptions = { readonly [Name in OptionName]?: unknown };

/** A member or block size limit of this much (2 PiB) or more is never reached, and counts as no limit. */
const NO_LIMIT = 2 ** 51;

/** Returns whether an option's value asks for nothing, as null, false and an empty list do. */
function asksForNothing(name: string, value: unknown): boolean {
  if (name === 'compress') return value !== false;
  if (value == null || value === false) return true;
  if (name.endsWith('Size')) return Number(value) >= NO_LIMIT;
  const { length, byteLength } = value as { length?: unknown; byteLength?: unknown };
  return (length ?? byteLength) === 0;
}

/** The entry point that takes each value of the option `format`. */
const ENTRIES: Record<string, string> = {
  lzip: "'lzlib-ts'",
  xz: "'lzlib-ts/xz'",
  lzma: "'lzlib-ts/lzma'",
  auto: "'lzlib-ts/node' or 'lzlib-ts/web'",
};

/** Returns the error message for the option `format`, whose value is not the `own` format of the entry point. */
function describeWrongFormat(value: unknown, own: Format): string {
  const entry = ENTRIES[value as string];
  const advice = typeof entry === 'string' ? `; for '${value as string}', use the entry ${entry}` : '';
  return `format must be '${own}' here${advice}`;
}

const IMPLIED_BY_LZIP = { lc: 3, lp: 0, pb: 2, check: 'crc32', checksum: true, frames: 'lzlib' };

/**
 * Returns an error message if `options` is not an object, or holds one that `call` refuses for `format`. A call for
 * messages passes the format `'lzip'`, and what its own settings imply.
 */
export function checkRefusals(
  call: CallKind,
  format: Format,
  options: ImpliedOptions | undefined,
  implied?: ImpliedOptions,
): string | undefined {
  if (!options || typeof options !== 'object') return checkOptions(options);
  const isXzFile = format === 'xz' && options.raw !== true;
  const kind = format === 'lzip' ? Bit.Lzip : isXzFile ? Bit.XzFile : Bit.Other;
  implied ??= format === 'lzip' ? IMPLIED_BY_LZIP : { check: 'none', checksum: isXzFile && options.check !== 'none' };
  for (const name of Object.keys(SOMETIMES_REFUSED) as (keyof typeof SOMETIMES_REFUSED)[]) {
    if (!(SOMETIMES_REFUSED[name][call] & kind)) continue;
    const value = options[name];
    if (name === 'format') {
      if (value !== undefined && value !== format) return describeWrongFormat(value, format);
    } else if (value !== implied[name] && !asksForNothing(name, value)) return `${name} needs ${REQUIREMENTS[name]}`;
  }
}
