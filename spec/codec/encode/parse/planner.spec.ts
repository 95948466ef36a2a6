// The planner alone, on a model that has learnt nothing, with a finder that tries every distance.
import { addMatch } from '../../../../lib/codec/encode/find/found-matches';
import { graphPath, Row, Step } from '../../../../lib/codec/encode/parse/graph';
import { Planner } from '../../../../lib/codec/encode/parse/planner';
import { Price, PriceTable, refreshLengthPrices, refreshOffsetPrices } from '../../../../lib/codec/encode/prices';
import { encoderRegisters, EncoderRegister, resetEncoderModel } from '../../../../lib/codec/encode/range-encoder';
import { EncoderWindow } from '../../../../lib/codec/encode/window';
import { Model } from '../../../../lib/codec/model';
import { mixed, records, seeded, text } from '../../../support/data';
import { runs } from '../../../support/effort';

const NICE_LENGTH = 40;
/** A margin that no price reaches. */
const NEVER = Price.Bit << 20;

function findAll(data, index) {
  let [size, best] = [0, 1];
  for (let distance = 1; distance <= index && best < NICE_LENGTH; distance++) {
    let length = 0;
    while (
      length < NICE_LENGTH &&
      index + length < data.length &&
      data[index + length] === data[index + length - distance]
    )
      length++;
    if (length > best) size = addMatch(size, (best = length), distance);
  }
  return size;
}

/** The steps of one plan from `position`, in their order. */
function plan(data, position, reps = [1, 1, 1, 1], restMargin = 3 * Price.Bit) {
  const window = new EncoderWindow(1 << 16, 0, () => {});
  window.append(data, 0, data.length);
  window.position = position;
  resetEncoderModel();
  encoderRegisters.set(reps, EncoderRegister.Rep0);
  refreshOffsetPrices(32);
  refreshLengthPrices(Model.MatchLength, PriceTable.MatchLength, NICE_LENGTH);
  refreshLengthPrices(Model.RepLength, PriceTable.RepLength, NICE_LENGTH);
  const finder = { find: (index) => findAll(data, index) };
  const size = new Planner(window, finder as never, {
    niceLength: NICE_LENGTH,
    maxGap: 2,
    pruneMargin: 0,
    restMargin,
  }).plan(data.length);
  return Array.from({ length: size / 2 }, (_, count) => {
    const [distance, step] = graphPath.subarray(size - 2 - 2 * count);
    const [length, choice] = [step & Step.LengthMask, step >> Step.ChoiceShift];
    if (length === Step.Literal) return { kind: 'literal', length: 1 };
    return { kind: choice < Row.FirstMatch ? `rep ${choice}` : 'match', length, distance };
  });
}

const planAfter = (before, rest, reps?) => plan(Buffer.from(before + rest), before.length, reps);

test("gives up a match for a longer one behind it, as in the architecture page's example", () => {
  expect(planAfter('the, heatwaves; ', 'theatwaves')).toEqual([
    { kind: 'literal', length: 1 },
    { kind: 'match', length: 9, distance: 12 },
  ]);
});

test('takes a recent distance in place of a nearer match', () => {
  expect(planAfter('abcdef-abcdef+', 'abcdef', [1, 2, 14, 3])).toEqual([{ kind: 'rep 2', length: 6, distance: 14 }]);
});

test('comes back to a distance after a changed byte', () => {
  expect(planAfter('abcdef1ghijkl; def2gh; ', 'abcdef2ghijkl')).toEqual([
    { kind: 'match', length: 6, distance: 23 },
    { kind: 'literal', length: 1 },
    { kind: 'rep 0', length: 6, distance: 23 },
  ]);
});

test('takes a nice match at once, at its full length', () => {
  expect(plan(Buffer.alloc(1000, 'abc'), 3)).toEqual([{ kind: 'match', length: 273, distance: 3 }]);
});

test('restMargin leaves out the rest of a match that has been offered, and so changes some plans', () => {
  const data = text(3000);
  const plansWith = (restMargin) =>
    Array.from({ length: 900 }, (_, at) => plan(data, 2000 + at, undefined, restMargin));
  const [strict, lax] = [0, NEVER].map(plansWith);
  const changed = strict.filter((steps, at) => JSON.stringify(steps) !== JSON.stringify(lax[at]));
  expect(changed.length).toBeGreaterThan(0);
  expect(changed.length).toBeLessThan(strict.length / 10);
});

const cases = [text, records, mixed].flatMap((make) => [0, 3 * Price.Bit, NEVER].map((margin) => [make, margin]));

test.each(cases)(
  'on %p, with a restMargin of %i, every step is true, and every rep names the distance then in its place',
  (make, restMargin) => {
    const [data, next] = [make(3000), seeded(1)];
    const [kinds, faults] = [new Set(), []];
    for (let trial = 0; trial < (make === mixed ? 300 : 60 + runs(240)); trial++) {
      let position = 100 + next(data.length - 100);
      const reps = [24, 1 + next(99), 48, 1 + next(99)];
      for (const { kind, length, distance = 0 } of plan(data, position, reps, restMargin)) {
        if (data.compare(data, position - distance, position - distance + length, position, position + length) !== 0)
          faults.push([trial, 'bytes']);
        if (kind === 'match') reps.unshift(distance);
        else if (kind !== 'literal') reps.unshift(...reps.splice(Number(kind.at(-1)), 1));
        if (kind !== 'literal' && reps[0] !== distance) faults.push([trial, 'rep']);
        reps.length = 4;
        position += length;
        kinds.add(kind);
      }
      expect(position).toBeLessThanOrEqual(data.length);
    }
    expect(faults).toEqual([]);
    expect(kinds.size).toBeGreaterThanOrEqual(3);
  },
);
