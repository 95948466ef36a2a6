// Some of a kernel's arrays have room for any coder, and the part that this coder does not use holds an earlier one's
// data. Before each call of the checking build, these functions narrow such arrays to the part that the call may use.
import { Context, Length, MaxBytes, Model } from '../../lib/codec/constants.js';
import { DecoderRegister } from '../../lib/codec/decode/state.js';
import { EncoderRegister } from '../../lib/codec/encode/range-encoder.js';

interface Call {
  /** The exported function, and its arguments by their names. */
  readonly name: string;
  readonly args: Record<string, number>;
  /** Returns an element of a module's constant Int32Array. */
  element(array: string, index: number): number;
  /** Returns the fields of the object that has a field of this name. */
  fields(name: string): Record<string, number>;
  /** Allows only the bytes from `start` up to `end` of a module's constant array, or of an argument or a field. */
  narrow(array: string, start: number, end: number): void;
  narrowPassed(array: number, start: number, end: number): void;
}

/** The decoder copies a match in words, and so writes up to this many bytes past its end. */
const COPY_OVERRUN = 24;

function narrowModel(call: Call, literalMask: number, literalShift: number): void {
  const lastContext = call.element('registers', literalMask) >> call.element('registers', literalShift);
  call.narrow('probabilities', 0, 2 * (Model.Literal + (lastContext + 1) * Context.LiteralTrees));
}

function narrowCrcInput({ args: { view, start, end }, narrowPassed }: Call): void {
  narrowPassed(view, start, end);
}

export function decoder(call: Call): void {
  if (call.name.startsWith('updateCrc')) return narrowCrcInput(call);
  // The last symbol starts before `outputLimit`, and at `inputLimit` at the latest.
  const { outputLimit, inputLimit } = call.args;
  const { bytes, view, wrap } = call.fields('wrap');
  const windowEnd = Math.max(outputLimit - 1 + Length.Max, wrap);
  call.narrowPassed(bytes, 0, windowEnd);
  call.narrowPassed(view, 0, windowEnd + COPY_OVERRUN);
  call.narrow('input', 0, inputLimit + MaxBytes.Symbol);
  narrowModel(call, DecoderRegister.LiteralMask, DecoderRegister.LiteralShift);
}

export function encoder(call: Call): void {
  if (call.name.startsWith('updateCrc')) return narrowCrcInput(call);
  const { firstWord, length } = call.fields('firstWord');
  call.narrow('storageWords', 4 * firstWord, 4 * (firstWord + length));
  narrowModel(call, EncoderRegister.LiteralMask, EncoderRegister.LiteralShift);
}
