// The parser for level 0.
import { trailingZeros } from '../../intrinsics.js';
import { flagContext, Length, Model } from '../../model.js';
import type { BucketFinder } from '../find/bucket-finder.js';
import { foundMatches } from '../find/found-matches.js';
import { min } from '../integers.js';
import { literalBitsPrice, shortRepPrice, zeroPrice } from '../prices.js';
import { encoderRegisters, positionStateOf, EncoderRegister } from '../range-encoder.js';
import { encodeLiteral, encodeMatch, encodeRep } from '../symbols.js';
import { matchLength, repeatingPairs } from '../compare.js';
import type { EncoderWindow } from '../window.js';
import { FinderParser, Rep } from './parser.js';

const registers = encoderRegisters;
const found = foundMatches;

/** Covers the longest match, and the word loads beyond it. */
export const FAST_LOOKAHEAD = Length.Max + 16;

export function encodeGreedily(parser: FastParser, goal: number, maxPendingBytes: number): boolean {
  return parser.encodeSymbols(goal, maxPendingBytes);
}
const hotCode = { encodeGreedily };

/** A greedy parser. It takes the longest match that it finds, unless a rep is about as long. */
export class FastParser extends FinderParser<BucketFinder> {
  encode(goal: number, maxPendingBytes: number): boolean {
    return this.window.backend
      .choose(hotCode)
      .encodeGreedily(this, Math.min(goal, this.finder.maintenancePoint()) | 0, maxPendingBytes);
  }

  /** The hot part of `encode`. The finder must need no maintenance before `goal`. */
  encodeSymbols(goal: number, maxPendingBytes: number): boolean {
    const { window } = this;
    let index = window.position;
    while (index < goal && registers[EncoderRegister.PendingBytes] <= maxPendingBytes)
      index += this.encodeSymbol(index);
    window.position = index;
    return index >= goal;
  }

  /** Codes one symbol at `index`, and returns how many bytes it covers. */
  private encodeSymbol(index: number): number {
    const { bytes, view, start, end, positionBias } = this.window;
    if (index === start) {
      encodeLiteral(bytes, index, 0, 0);
      return 1;
    }
    const positionState = positionStateOf(index + positionBias);
    const limit = min(end - index, Length.Max);
    let reps = repeatingPairs(
      view,
      index,
      registers[EncoderRegister.Rep0],
      registers[EncoderRegister.Rep1],
      registers[EncoderRegister.Rep2],
      registers[EncoderRegister.Rep3],
    );
    let repLength = 0;
    let bestRep = 0;
    // `reps` has a bit for each rep that matches. `reps &= reps - 1` clears the lowest.
    for (; reps !== 0; reps &= reps - 1) {
      const rep = trailingZeros(reps);
      const candidateLength = matchLength(view, index, registers[EncoderRegister.Rep0 + rep], Length.Min, limit);
      if (candidateLength <= repLength) continue;
      repLength = candidateLength;
      bestRep = rep;
    }

    const foundSize = this.finder.find(index, repLength + Rep.Advantage);
    if (foundSize > 0) {
      encodeMatch(found[foundSize - 1], found[foundSize - 2], positionState);
      return found[foundSize - 2];
    }
    if (repLength >= Length.Min) {
      encodeRep(bestRep, repLength, positionState);
      return repLength;
    }
    const matchesRep0 = bytes[index] === bytes[index - registers[EncoderRegister.Rep0]];
    if (matchesRep0 && isShortRepCheaper(bytes, index, index + positionBias)) encodeRep(0, 1, positionState);
    else encodeLiteral(bytes, index, bytes[index - 1], index + positionBias);
    return 1;
  }
}

/** Returns whether `bytes[index]`, at a stream position, costs less as a short rep than as a literal. */
function isShortRepCheaper(bytes: Uint8Array, index: number, position: number): boolean {
  const positionState = positionStateOf(position);
  const state = registers[EncoderRegister.State];
  const flagPrice = zeroPrice(Model.IsMatch + flagContext(state, positionState));
  const bitsPrice = literalBitsPrice(bytes, index, position, state, registers[EncoderRegister.Rep0]);
  return shortRepPrice(state, positionState) < flagPrice + bitsPrice;
}
