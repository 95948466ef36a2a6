// The settings that shape a model. They are apart from model.ts so that code outside the codec does not load its tables.
import { Context, Model } from './constants.js';

/** The LZMA properties: how many bits of the previous byte and of the position select a probability. */
export interface Properties {
  /** How many high bits of the previous byte select a literal's trees. */
  readonly lc: number;
  /** How many low bits of the position select a literal's trees. */
  readonly lp: number;
  /** How many low bits of the position form the "position state", a context for flags and lengths. */
  readonly pb: number;
}

export const LZIP_PROPERTIES: Properties = { lc: Context.LiteralBits, lp: 0, pb: Context.PositionBits };

/** The values that a model starts from when it has been trained on samples. */
export interface TrainedModel {
  readonly probabilities: Uint16Array;
  /** The four recent distances, newest first. */
  readonly distances: readonly number[];
}

/** Returns the number of probabilities in a model with these properties. */
export function modelSize({ lc, lp }: Properties): number {
  return Model.Literal + (Context.LiteralTrees << (lc + lp));
}

/**
 * Stores the properties in three registers from `first` on, in the form that the hot loops use:
 * - a mask that turns a position into its position state;
 * - a mask and then a right shift that turn `(position << 8) | previousByte` into a literal's context.
 */
export function storeProperties(registers: Int32Array, first: number, { lc, lp, pb }: Properties): void {
  registers[first] = (1 << pb) - 1;
  registers[first + 1] = (0x100 << lp) - 1;
  registers[first + 2] = 8 - lc;
}
