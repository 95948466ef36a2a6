// What the functions for states need from each kind of coder, and the checks that the kinds share.
import type { ByteQueue } from '../codec/byte-queue.js';
import type { LzmaState } from '../codec/lzma-state.js';
import type { Properties } from '../codec/properties.js';
import type { DecoderEngine } from '../polling/decoder-engine.js';
import { Errno } from '../polling/errno.js';
import type { Codec } from './codec.js';
import { checkPossible, type SavedState, stateError, type StateFields, type StateKind } from './format.js';

/** Describes one coder, as it is now. */
export interface CoderAccess {
  readonly kind: StateKind;
  readonly lzma: Codec;
  readonly properties: Properties;
  /** Whether what follows in the stream depends on the codec's state. */
  readonly needsLzma: boolean;
  /** Whether a decoder may move to WebAssembly. */
  readonly mayUseWasm?: boolean;
  /** Set if the coder cannot be saved now. It says when it can. */
  readonly savePoint?: string | undefined;
  /** Whether the coder is new, or has just been reset. */
  readonly isNew: boolean;
  readonly fields: Partial<StateFields>;
  /** A polled decoder's waiting input. */
  readonly input?: Uint8Array;
  /** The buffers that hibernation shrinks. */
  readonly queues?: ByteQueue[];
  /** Restores a state of the right kind. If that does not fit, it throws a LzipError before it changes anything. */
  restore(state: SavedState): void;
}

/** Throws a LzipError if the state and the coder have different values of an option. */
export function checkAgreement(option: string, saved: unknown, own: unknown): void {
  if (saved !== own)
    throw stateError(`has ${option} ${String(saved)}, and this coder ${String(own)}`, Errno.BadArgument);
}

export function checkPreset({ presetId }: SavedState, own: number): void {
  if (presetId !== own) throw stateError("does not have this coder's preset", Errno.BadArgument);
}

/** Throws a LzipError if the state needs a `size` that is over the `limit` that an option sets. */
export function checkLimit(size: number, limit: number, option = 'maxDictionarySize'): void {
  if (!(size <= limit)) throw stateError(`needs ${size} bytes, which is over ${option}, ${limit}`, Errno.MemError);
}

/** Returns the codec's state. Throws a LzipError unless there is one, with these properties. */
export function lzmaOf({ lzma, lc, lp, pb }: SavedState, properties: Properties): LzmaState {
  checkPossible(lzma && lc === properties.lc && lp === properties.lp && pb === properties.pb, 'its properties');
  return lzma;
}

/** Returns the part of a `CoderAccess` that is the same for every polled decoder. `fields` are its format's own. */
export function describeDecoder(engine: DecoderEngine, fields: Partial<StateFields>) {
  const { lzma, input, finishing, sawMember, memberEnded, needsInput } = engine;
  const counters = {
    totalData: engine.totalOutSize(),
    totalCompressed: engine.totalInSize(),
    memberData: engine.memberOut,
    memberCompressed: engine.memberIn,
  };
  return {
    lzma,
    input: input.peek(Infinity),
    queues: [input],
    isNew: counters.totalCompressed + input.length === 0 && !finishing,
    fields: { ...fields, ...counters, finishing, sawMember, memberEnded, needsInput, unread: engine.output.unread },
  };
}

/** Restores what `describeDecoder` describes, apart from the codec. */
export function restoreDecoder(engine: DecoderEngine, state: SavedState): void {
  const { finishing, sawMember, memberEnded, needsInput, totalData, memberData, memberCompressed, unread } = state;
  engine.input.append(state.input);
  Object.assign(engine, { finishing, sawMember, memberEnded, needsInput });
  engine.memberIn = memberCompressed;
  engine.memberOut = memberData;
  engine.previousMembersIn = state.totalCompressed - memberCompressed;
  engine.previousMembersOut = totalData - memberData;
  engine.caughtUpAt = totalData;
  engine.deliveredSize = totalData - unread;
  engine.output.unread = unread;
}
