import { Probability, Context, Length, LengthModel, Model, Offset } from '../codec/model.js';

/** The estimate pooled from a probability's group weighs as much as this many of the probability's own bits. */
const GROUP_WEIGHT = 3;
/** Added to the counts of both zeros and ones, so that with no bits at all the estimate is one half. */
const PRIOR_WEIGHT = 0.4;

/**
 * Returns the ranges of the model in which the same flag or tree is repeated for several contexts. Each is [the first
 * index, the number of contexts, the number of probabilities in each context].
 */
function contextRanges(modelSize: number): [number, number, number][] {
  const byPosition = (first: number) =>
    Array.from({ length: Context.States }, (_, state): [number, number, number] => [
      first + state * Context.MaxPositionStates,
      Context.MaxPositionStates,
      1,
    ]);
  return [
    ...[Model.IsMatch, Model.IsLongRep].flatMap(byPosition),
    ...[Model.MatchLength, Model.RepLength].flatMap((first) =>
      [LengthModel.Low, LengthModel.Mid].map((tree): [number, number, number] => [
        first + tree,
        Context.MaxPositionStates,
        1 << Length.LowBits,
      ]),
    ),
    [Model.Slot, Offset.LengthContexts, 1 << Offset.SlotBits],
    [Model.Literal, (modelSize - Model.Literal) / Context.LiteralTrees, Context.LiteralTrees],
  ];
}

/**
 * Returns probabilities estimated from `counts`, in which entries 2i and 2i + 1 count the 0 and 1 bits that were coded
 * with probability i.
 *
 * Most probabilities have seen few bits. So each is pulled toward the pooled estimate of its group: the probabilities
 * for the same flag or tree node in all contexts.
 */
export function estimateProbabilities(counts: Int32Array): Uint16Array {
  const size = counts.length / 2;
  const estimate = (zeros: number, ones: number) => (zeros + PRIOR_WEIGHT) / (zeros + ones + 2 * PRIOR_WEIGHT);
  const estimates = Array.from({ length: size }, (_, index) => estimate(counts[2 * index], counts[2 * index + 1]));
  for (const [first, contextCount, contextSize] of contextRanges(size)) {
    for (let node = 0; node < contextSize; node++) {
      const group = Array.from({ length: contextCount }, (_, context) => first + context * contextSize + node);
      const [zeros, ones] = [0, 1].map((bit) => group.reduce((total, index) => total + counts[2 * index + bit], 0));
      for (const index of group) {
        const bitCount = counts[2 * index] + counts[2 * index + 1];
        estimates[index] = (counts[2 * index] + GROUP_WEIGHT * estimate(zeros, ones)) / (bitCount + GROUP_WEIGHT);
      }
    }
  }
  return Uint16Array.from(estimates, (fraction) =>
    Math.min(Math.max(Math.round(fraction * Probability.One), Probability.Min), Probability.Max),
  );
}
