import type { Kernel } from '../decode/index.js';
import { KernelInstance, type Lender } from './instance.js';
import type { Supply } from './switch.js';

/** Each memory reserves about 10 GB of addresses, and a process may get only a hundred or so, for all its purposes. */
const MAX_LENT = 16;
const MAX_IDLE = 4;
/** Pages that are never touched cost nothing, and with this many one memory suits most streams. */
const LEAST_STORAGE = (8 << 20) + (1 << 16);

/** Lends the instances of one module. */
export class KernelSupply implements Supply, Lender {
  isOn = true;
  private lentCount = 0;
  /** It falls to what was lent when the system refused one more, since each refusal is slow. */
  private maxLent = MAX_LENT;
  /** Their pages are mapped already, so they are quicker than new ones. Any collection gives them back to the system. */
  private readonly idle: WeakRef<KernelInstance>[] = [];
  /** Counts off the kernels of decoders that were dropped. workerd may lack it, and WeakRef with it. */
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
    if (this.dropped?.unregister(kernel) && this.idle.unshift(new WeakRef(kernel)) > MAX_IDLE) this.idle.pop();
  }

  private takeIdle(size: number): KernelInstance | undefined {
    for (const [index, reference] of this.idle.entries()) {
      const kernel = reference.deref();
      // A much larger one may hold many pages that this decoder would never use.
      if (!kernel || kernel.storage.length < size || kernel.storage.length > 2 * size) continue;
      this.idle.splice(index, 1);
      return kernel;
    }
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
