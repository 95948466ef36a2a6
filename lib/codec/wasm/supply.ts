import { inviteCollection } from '../collection.js';
import type { Kernel } from '../decode/index.js';
import { KernelInstance, type Lender } from './instance.js';
import type { Supply } from './switch.js';

/** Each memory reserves about 10 GB of addresses, and a process may get only a hundred or so, for all its purposes. */
const MAX_LENT = 16;
const MAX_IDLE = 4;
/** Only a collection frees a memory. Less than this is not worth one of its own. */
const MAX_ABANDONED_SIZE = 8_000_000;
const IDLE_MILLISECONDS = 1000;
/** Pages that are never touched cost nothing, and with this many one memory suits most streams. */
const LEAST_STORAGE = (8 << 20) + (1 << 16);

/** Lends the instances of one module. */
export class KernelSupply implements Supply, Lender {
  isOn = true;
  private lentCount = 0;
  /** It falls to what was lent when the system refused one more, since each refusal is slow. */
  private maxLent = MAX_LENT;
  /** Latest first. Their pages are backed already, so they are much quicker than new ones. */
  private readonly idle: KernelInstance[] = [];
  private abandonedSize = 0;
  private idleTimer: ReturnType<typeof setTimeout> | undefined;
  /** Counts off the kernels of decoders that were dropped. workerd may lack it. */
  private readonly dropped =
    typeof FinalizationRegistry === 'function' ? new FinalizationRegistry(() => this.lentCount--) : null;

  constructor(readonly module: WebAssembly.Module) {}

  take(size: number): Kernel | null {
    if (this.lentCount >= this.maxLent) return null;
    const wanted = Math.max(size, LEAST_STORAGE);
    const kernel = this.takeIdle(wanted) ?? this.create(wanted);
    if (!kernel) return null;
    this.lentCount++;
    this.dropped?.register(kernel, null, kernel);
    return kernel;
  }

  takeBack(kernel: KernelInstance): void {
    this.lentCount--;
    this.dropped?.unregister(kernel);
    this.idle.unshift(kernel);
    this.abandon(this.idle.splice(MAX_IDLE));
    try {
      clearTimeout(this.idleTimer);
      this.idleTimer = setTimeout(this.dropIdle, IDLE_MILLISECONDS);
      // Only Node's timers have this, or keep a process alive.
      this.idleTimer.unref?.();
    } catch {
      // workerd has timers only within a request.
      this.dropIdle();
    }
  }

  private readonly dropIdle = (): void => {
    this.abandon(this.idle.splice(0));
    if (this.abandonedSize < MAX_ABANDONED_SIZE) return;
    this.abandonedSize = 0;
    inviteCollection();
  };

  private abandon(kernels: KernelInstance[]): void {
    for (const { touchedSize } of kernels) this.abandonedSize += touchedSize;
  }

  private takeIdle(size: number): KernelInstance | undefined {
    // A much larger one may hold many pages that this decoder would never use.
    const index = this.idle.findIndex(({ storage }) => storage.length >= size && storage.length <= 2 * size);
    return index < 0 ? undefined : this.idle.splice(index, 1)[0];
  }

  private create(size: number): KernelInstance | null {
    try {
      return new KernelInstance(this.module, size, this);
    } catch {
      this.maxLent = this.lentCount;
      return null;
    }
  }
}
