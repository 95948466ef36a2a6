// The options `workLimit` and `timeLimit`, which bound what one `read` does.
import { checkInteger, describeValue } from './arguments.js';

/** The options that keep a `read` short. Every coder accepts them, and neither changes the output. */
export interface ReadLimitOptions {
  /** Most uncompressed bytes that one `read` works through, give or take 8 KiB. There is no limit by default. */
  workLimit?: number | undefined;
  /**
   * The milliseconds after which a `read` returns, even if it has work left. It may be a fraction. Every `read` makes
   * some progress, however low the limit. There is no limit by default.
   */
  timeLimit?: number | undefined;
}

/** The values of `ReadLimitOptions`, checked, and with Infinity for no limit. */
export interface ReadLimits {
  readonly workLimit: number;
  readonly timeLimit: number;
}

/** Returns the limits that the options set, or an error message if one is invalid. */
export function resolveReadLimits(options?: ReadLimitOptions): ReadLimits | string {
  const { workLimit = Infinity, timeLimit = Infinity } = options ?? {};
  if (typeof timeLimit !== 'number' || !(timeLimit > 0))
    return `timeLimit must be a number over 0, not ${describeValue(timeLimit)}`;
  return checkInteger('workLimit', workLimit, 1) ?? { workLimit, timeLimit };
}

/** About how many bytes are coded in a millisecond. This stands in for the clock on a host where that is frozen. */
export const enum WorkPerMillisecond {
  Encoding = 1 << 12,
  Decoding = 1 << 16,
}

/** The least work that a step is given under a time limit. */
const MIN_STEP = 32;

/**
 * Divides a `read` into steps, and says when it must return. Work is counted in uncompressed bytes.
 *
 * A step cannot be interrupted, so under a time limit each one must be short. How much work that allows depends on the
 * level, the data and the machine, so it is estimated from the speed of the previous steps.
 */
export class ReadBudget {
  /** The most work that the next step may do. At 0 or less, the `read` must return. */
  allowance = 0;
  private workLeft = 0;
  /** The estimated work per millisecond. It starts low, at most doubles from step to step, and falls at once. */
  private speed = MIN_STEP;
  /** The most work that the time limit allows the current step. The work limit may allow less. */
  private timedWork = 0;
  private deadline = 0;
  private lastTime = 0;
  /** The work done since the clock last moved. Some hosts freeze it while code runs, as do a test's fake timers. */
  private unclockedWork = 0;
  private maxStepRate = 0;

  constructor(
    private readonly limits: ReadLimits,
    private readonly nominalSpeed: WorkPerMillisecond,
  ) {}

  /**
   * Starts a `read`. Its first step is always allowed. `maxStepRate` is the most work of a step, for each millisecond of
   * the time limit. It bounds how long a step takes when easy data is followed by hard data.
   */
  start(maxStepRate: number): void {
    const { workLimit, timeLimit } = this.limits;
    this.allowance = this.workLeft = workLimit;
    if (timeLimit === Infinity) return;
    this.deadline = (this.lastTime = now()) + timeLimit;
    this.unclockedWork = 0;
    this.maxStepRate = maxStepRate;
    this.allowStep(timeLimit);
  }

  /** Records the work of a step that has just ended. */
  spend(work: number): void {
    this.allowance = this.workLeft -= work;
    if (this.limits.timeLimit === Infinity) return;
    const time = now();
    const elapsed = time - this.lastTime;
    this.lastTime = time;
    // A step that ended early says nothing about how much more would have fitted.
    if (work >= this.timedWork) this.speed *= 2;
    if (elapsed > 0) this.speed = Math.min(this.speed, this.timedWork / elapsed);
    this.unclockedWork = elapsed > 0 ? 0 : this.unclockedWork + work;
    const timeLeft = this.deadline - time - this.unclockedWork / this.nominalSpeed;
    if (timeLeft > 0) this.allowStep(timeLeft);
    else this.allowance = 0;
  }

  /**
   * Sizes the next step to take a little over half of the time that is left. About four steps then fill a `read`,
   * and the last ones are short, so that a wrong estimate overshoots by little.
   */
  private allowStep(timeLeft: number): void {
    const { timeLimit } = this.limits;
    const work = Math.min(this.speed * (timeLeft / 2 + timeLimit / 10), this.maxStepRate * timeLimit);
    this.timedWork = Math.max(Math.ceil(work), MIN_STEP);
    this.allowance = Math.min(this.timedWork, this.workLeft);
  }
}

/** With no limit the allowance is always Infinity, so one budget serves all such coders, and stays in the cache. */
const UNLIMITED = /* @__PURE__ */ new ReadBudget(
  { workLimit: Infinity, timeLimit: Infinity },
  WorkPerMillisecond.Decoding,
);

/** Returns a budget for one coder. The arguments are those of the `ReadBudget` constructor. */
export function createReadBudget(limits: ReadLimits, nominalSpeed: WorkPerMillisecond): ReadBudget {
  return hasReadLimit(limits) ? new ReadBudget(limits, nominalSpeed) : UNLIMITED;
}

/** Returns whether either limit is set. */
export function hasReadLimit({ workLimit, timeLimit }: ReadLimits): boolean {
  return Math.min(workLimit, timeLimit) < Infinity;
}

/** Returns the time in milliseconds, from the finest clock that the host has. */
function now(): number {
  return (globalThis.performance ?? Date).now();
}
