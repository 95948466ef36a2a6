import { Length, Model } from '../../model.js';
import { Batch } from '../find/batch.js';
import type { LinkedFinder } from '../find/linked-finder.js';
import type { MatchFinder } from '../find/match-finder.js';
import { PriceTable, priceStateSize, priceWorkspace, refreshLengthPrices, refreshOffsetPrices } from '../prices.js';
import { encoderRegisters, positionStateOf, EncoderRegister } from '../range-encoder.js';
import { encodeLiteral, encodeMatch, encodeRep, slotOf } from '../symbols.js';
import { matchLength } from '../compare.js';
import type { EncoderWindow } from '../window.js';
import { Graph, graphArrivals, graphPath, graphRows, Row, Step } from './graph.js';
import type { Parser, StreamingParser } from './parser.js';
import { enterGraph, type PausedPlan, pausePlan } from './paused-plan.js';
import { Planner, type PlanSettings } from './planner.js';

const registers = encoderRegisters;
const path = graphPath;

/** Covers the longest plan, what the finder compares and hashes beyond it, and the word loads beyond that. */
export const OPTIMAL_LOOKAHEAD = Graph.Nodes + Length.Max + Batch.Size + 32;

/** However near its goal is, a call may search this many nodes before it pauses a plan. */
const MIN_NODES_PER_CALL = 32;

/** The settings of the optimal parser. */
export interface ParseSettings extends PlanSettings {
  /** How many lengths are coded before their cached prices are recomputed. Offset prices last twice as long. */
  readonly priceLife: number;
  /** The `pb` property. */
  readonly positionBits: number;
}

/** A kernel can export only functions, so this stands in for the method. */
export function encodeOptimally(parser: OptimalParser<MatchFinder>, goal: number, maxPendingBytes: number): boolean {
  return parser.encodePaths(goal, maxPendingBytes);
}
const hotCode = { encodeOptimally, graphArrivals, graphRows };

/** A parser that has its planner find the cheapest path through the next bytes, codes that path, and repeats. */
export class OptimalParser<Finder extends MatchFinder> implements Parser {
  private readonly planner: Planner;
  protected priceSaveArea: Uint8Array;
  private pausedPlan: PausedPlan | null = null;
  /** How many more symbols may be coded before each table of cached prices is recomputed. */
  private offsetUsesLeft = 0;
  private matchLengthUsesLeft = 0;
  private repLengthUsesLeft = 0;

  constructor(
    protected readonly window: EncoderWindow,
    readonly finder: Finder,
    private readonly settings: ParseSettings,
  ) {
    this.priceSaveArea = window.backend.createSaveArea('priceState', priceStateSize(settings.positionBits));
    this.planner = new Planner(window, finder, settings);
  }

  restart(): void {
    this.finder.restart();
  }

  forgetPrices(): void {
    this.offsetUsesLeft = this.matchLengthUsesLeft = this.repLengthUsesLeft = 0;
    // A paused plan was made with those prices.
    this.pausedPlan = null;
    this.planner.pausedAt = 0;
  }

  slide(shift: number): void {
    this.finder.slide(shift);
  }

  maintain(budget: number): number {
    return this.finder.maintain(budget);
  }

  release(): void {
    priceWorkspace.release(this.priceSaveArea);
    this.finder.release();
  }

  encode(goal: number, maxPendingBytes: number): boolean {
    const code = this.window.backend.enter(priceWorkspace, this.priceSaveArea, hotCode);
    const { planner } = this;
    enterGraph(code, this.pausedPlan);
    const hadRoom = code.encodeOptimally(this, Math.min(goal, this.finder.maintenancePoint()) | 0, maxPendingBytes);
    this.pausedPlan = planner.pausedAt > 0 ? pausePlan(code, planner.reached + 1) : null;
    return hadRoom;
  }

  /** The hot part of `encode`. The finder must need no maintenance before `goal`. */
  encodePaths(goal: number, maxPendingBytes: number): boolean {
    const { window } = this;
    // A stream's first byte has nothing before it to match, so it is always a literal.
    if (window.position === window.start) encodeLiteral(window.bytes, window.position++, 0, 0);
    while (window.position < goal) {
      this.refreshPrices();
      const pathSize = this.planner.plan(Math.max(goal - window.position, MIN_NODES_PER_CALL));
      if (pathSize === 0) break;
      if (!this.encodePath(pathSize, maxPendingBytes)) return false;
    }
    return true;
  }

  private refreshPrices(): void {
    const { niceLength, priceLife } = this.settings;
    if (this.offsetUsesLeft <= 0) {
      refreshOffsetPrices(slotOf(this.window.dictionarySize - 1) + 1);
      this.offsetUsesLeft = 2 * priceLife;
    }
    if (this.matchLengthUsesLeft <= 0) {
      refreshLengthPrices(Model.MatchLength, PriceTable.MatchLength, niceLength);
      this.matchLengthUsesLeft = priceLife;
    }
    if (this.repLengthUsesLeft <= 0) {
      refreshLengthPrices(Model.RepLength, PriceTable.RepLength, niceLength);
      this.repLengthUsesLeft = priceLife;
    }
  }

  /**
   * Codes the steps in the first `size` numbers of `graphPath`. Returns false if it had to stop because the range
   * encoder had more than `maxPendingBytes` pending.
   */
  private encodePath(size: number, maxPendingBytes: number): boolean {
    const { window } = this;
    const { bytes, view, positionBias } = window;
    for (let next = size - 2; next >= 0; next -= 2) {
      if (registers[EncoderRegister.PendingBytes] > maxPendingBytes) return false;
      const index = window.position;
      const positionState = positionStateOf(index + positionBias);
      const distance = path[next];
      const length = path[next + 1] & Step.LengthMask;
      const choice = path[next + 1] >> Step.ChoiceShift;
      // Positions that were inserted just before a flush may be out of order in their tree, which can then overstate a
      // match's length. Such a match is replaced with a literal, and the rest of the path is dropped.
      const isInvalid = choice >= Row.FirstMatch && matchLength(view, index, distance, 0, length) < length;
      if (length === Step.Literal || isInvalid) {
        encodeLiteral(bytes, window.position++, bytes[index - 1], index + positionBias);
        if (isInvalid) break;
        continue;
      }
      if (choice < Row.FirstMatch) {
        encodeRep(choice, length, positionState);
        if (length > Step.ShortRep) this.repLengthUsesLeft--;
      } else {
        encodeMatch(distance, length, positionState);
        this.matchLengthUsesLeft--;
        this.offsetUsesLeft--;
      }
      window.position += length;
    }
    return true;
  }
}

/** The optimal parser with a finder that accepts data as it arrives. */
export class StreamingOptimalParser extends OptimalParser<LinkedFinder> implements StreamingParser {
  joinStream(): void {
    this.finder.joinStream();
  }

  skipAll(): void {
    this.finder.skipAll();
    this.window.position = this.window.end;
  }

  moveArrays(): void {
    this.priceSaveArea = this.window.backend.adoptSaveArea('priceState', priceWorkspace, this.priceSaveArea);
    this.finder.moveArrays();
  }

  copyFrom(other: this): void {
    this.finder.copyFrom(other.finder);
  }
}
