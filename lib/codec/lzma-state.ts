// The types with which lib/states saves a codec, and lets it hibernate.
import type { Properties, TrainedModel } from './properties.js';

/** An LZMA stream between two symbols. It is the same for the encoder and the decoder. */
export interface LzmaState extends TrainedModel {
  readonly properties: Properties;
  /** LZMA's state, from 0 to 11. */
  readonly state: number;
  /** The position in the stream, modulo 16. */
  readonly position: number;
  /** The range decoder's variables, unsigned. Both are 0 between two runs, which is where an encoder always is. */
  readonly range: number;
  readonly code: number;
  readonly dictionarySize: number;
  /** The latest data: all that a match can reach, and all that a decoder's caller has yet to read. */
  readonly history: Uint8Array;
}

/** The packed state of a codec that has freed its model, its window and its match finder. */
export interface Hibernation {
  /**
   * Unpacks about `budget` bytes, and returns how many. Once all are unpacked, it loads them into the codec, and sets
   * that one's `hibernation` to null.
   */
  wake(budget: number): number;
  /** Returns the state, and leaves the codec as it is. */
  unpack(): LzmaState;
}
