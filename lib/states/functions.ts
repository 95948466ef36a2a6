import { type Bytes, toBytes } from '../polling/bytes.js';
import { Errno } from '../polling/errno.js';
import { failureFromException } from '../polling/failure.js';
import { errorFromFailure, LzipError } from '../polling/lzip-error.js';
import { captureLzma } from './codec.js';
import { accessCoder, type SavableCoder } from './coders.js';
import { parseState, serializeState, stateError } from './format.js';
import { hibernateInSteps } from './hibernation.js';

/** The coders that each `StateKind` fits. */
const KIND_NAMES = [
  "a message coder with frames: 'compact'",
  "a MessageEncoder with frames: 'lzlib'",
  "a MessageDecoder with frames: 'lzlib'",
  'a coder of a message stream',
  'an Encoder',
  'a Decoder',
];

/**
 * Saves a coder's state, so that `restoreState` can continue its stream in another coder, thread or process. The coder
 * is left as it was.
 * @param coder - A `MessageEncoder` or `MessageDecoder`, or lzip's `Decoder`, between any two calls. A
 * `MessageStreamEncoder` or `MessageStreamDecoder` between messages, with all output read. Or lzip's `Encoder`, once a
 * sync flush or a member has been read out, with no input waiting.
 * @returns The state, which every later release can restore. It holds the latest data, up to the dictionary size,
 * uncompressed and in the clear.
 * @throws TypeError if `coder` is of another class.
 * @throws LzipError with the code `LZ_sequence_error` if it cannot be saved at this point, has failed, or is closed.
 * @example
 * ```ts
 * import { MessageEncoder, saveState } from 'lzlib-ts';
 *
 * const encoder = new MessageEncoder();
 * encoder.encode('Hello');
 * const state = saveState(encoder);
 * ```
 */
export function saveState(coder: SavableCoder): Uint8Array<ArrayBuffer> {
  const access = accessCoder(coder);
  if (!access) throw unusableError(coder);
  if (access.savePoint) throw sequenceError(`this coder can be saved only ${access.savePoint}`);
  const { kind, fields, lzma, needsLzma, properties, input } = access;
  const lzmaState = needsLzma ? captureLzma(lzma, properties) : null;
  return serializeState({ ...fields, kind }, lzmaState, input);
}

/**
 * Makes a coder continue the stream of the one whose state was saved, with the same counters, and the same waiting
 * input and output. The peer cannot tell. With compact frames or a message stream, an encoder's state also fits a
 * decoder, and the reverse.
 * @param coder - A coder that is new, or has just been reset. Its own options give its level and its limits. Those that
 * both ends must share have to agree with the state. An lzip coder takes its dictionary size from the state.
 * @param state - The result of `saveState`. It is copied, and need not be trusted.
 * @throws TypeError if `coder` is of a class that cannot be saved, or if `state` is not bytes.
 * @throws LzipError if the coder is not new, or if the state is damaged, does not fit the coder, or is over one of its
 * limits. The coder is then left as it was.
 * @example
 * ```ts
 * import { MessageDecoder, restoreState } from 'lzlib-ts';
 *
 * function resume(state: Uint8Array) {
 *   const decoder = new MessageDecoder();
 *   restoreState(decoder, state);
 *   return decoder;
 * }
 * ```
 */
export function restoreState(coder: SavableCoder, state: Bytes): void {
  const access = accessCoder(coder);
  const bytes = toBytes(state, undefined, 'state');
  if (!access) throw unusableError(coder);
  if (!access.isNew) throw sequenceError('restoreState needs a coder that is new, or has just been reset');
  const saved = parseState(bytes);
  if (saved.kind !== access.kind)
    throw stateError(`is for ${KIND_NAMES[saved.kind]}, and this is ${KIND_NAMES[access.kind]}`, Errno.BadArgument);
  try {
    access.restore(saved);
  } catch (error) {
    if (error instanceof LzipError) throw error;
    // Memory ran out, and the coder holds only a part of the state.
    coder.close();
    throw errorFromFailure(failureFromException(error));
  }
}

/**
 * Compresses an idle coder's state, and frees the rest of its memory. The coder wakes by itself when it next has
 * something to code, and its peer cannot tell. The time for either is in proportion to the data in the dictionary.
 * @param coder - Any coder that `saveState` takes.
 * @returns Whether the coder now hibernates. It is false wherever `saveState` would throw a LzipError.
 * @throws TypeError if `coder` is of a class that cannot be saved.
 * @example
 * ```ts
 * import { hibernate, MessageEncoder } from 'lzlib-ts';
 *
 * const encoder = new MessageEncoder();
 * encoder.encode('Hello');
 * hibernate(encoder);
 * encoder.encode('Hello again');
 * ```
 */
export function hibernate(coder: SavableCoder): boolean {
  const access = accessCoder(coder);
  if (!access || access.savePoint) return false;
  Array.from(hibernateInSteps(access));
  return true;
}

/** A polled coder's constructor never throws, so this may be the first that its caller hears of an invalid option. */
function unusableError(coder: SavableCoder): LzipError {
  const cause = 'errorMessage' in coder && coder.errorMessage();
  return sequenceError(`the coder has failed or finished, or is closed${cause ? `: ${cause}` : ''}`);
}

function sequenceError(message: string): LzipError {
  return new LzipError(message, Errno.SequenceError, 0);
}
