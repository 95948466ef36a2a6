import { Probability, Context, Length, LengthModel, Model, Offset } from '../codec/model.js';

/** What its kin show weighs as much as so many bits of a probability's own. */
const KIN_WEIGHT = 3;
/** With no bits to go by, the odds are even. */
const PRIOR_WEIGHT = 0.4;

/** Runs of probabilities that differ only in a context: [the first index, how many contexts, the size of each]. */
function contextRuns(modelSize: number): [number, number, number][] {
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
 * Probabilities from their counts of zeros and ones. Most have seen few bits, so each leans on its kin: those that
 * stand in the same place under another context.
 */
export function estimateProbabilities(counts: Int32Array): Uint16Array {
  const size = counts.length / 2;
  const odds = (zeros: number, ones: number) => (zeros + PRIOR_WEIGHT) / (zeros + ones + 2 * PRIOR_WEIGHT);
  const chances = Array.from({ length: size }, (_, index) => odds(counts[2 * index], counts[2 * index + 1]));
  for (const [first, contextCount, contextSize] of contextRuns(size)) {
    for (let place = 0; place < contextSize; place++) {
      const kin = Array.from({ length: contextCount }, (_, context) => first + context * contextSize + place);
      const [zeros, ones] = [0, 1].map((bit) => kin.reduce((total, index) => total + counts[2 * index + bit], 0));
      for (const index of kin) {
        const own = counts[2 * index] + counts[2 * index + 1];
        chances[index] = (counts[2 * index] + KIN_WEIGHT * odds(zeros, ones)) / (own + KIN_WEIGHT);
      }
    }
  }
  return Uint16Array.from(chances, (chance) =>
    Math.min(Math.max(Math.round(chance * Probability.One), Probability.Min), Probability.Max),
  );
}
