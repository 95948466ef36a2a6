import type { Pump, Then } from './pump.js';

/** How long a stream may hold the thread. */
const SLICE_MILLISECONDS = 8;
/** A stream's default work limit: small enough that a step is shorter than a slice. */
export const enum StepSize {
  Encoding = 4096,
  Decoding = 65536,
}

/** A stream's options, with a default work limit. What is not an object is left for the coder to refuse. */
export function withWorkLimit<Options extends { workLimit?: number | undefined }>(
  options: Options | undefined,
  stepSize: StepSize,
): Options {
  if (options !== undefined && typeof options !== 'object') return options;
  return { ...options, workLimit: options?.workLimit === undefined ? stepSize : options.workLimit } as Options;
}

/** Resolves once timers, input and rendering have had a turn. A timeout would add a delay of its own. */
function nextTurn(): Promise<void> {
  return new Promise((resolve) => {
    if (typeof setImmediate === 'function') return void setImmediate(resolve);
    if (typeof MessageChannel !== 'function') return void setTimeout(resolve);
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => resolve(port1.close());
    port2.postMessage(null);
  });
}

/** Runs a pump for a stream: it waits for a slow reader, and gives the event loop turns. */
export class PacedPump {
  private sliceStart = Date.now();
  private stopped: { reason: unknown } | null = null;
  private hasRoom = true;
  private wake = () => {};

  /** `deliver` hands a chunk to the reader, and gives false if there is no room for another. */
  constructor(
    private readonly pump: Pump,
    private readonly deliver: (chunk: Uint8Array<ArrayBuffer>) => boolean,
  ) {}

  /** Codes a piece of input. One call must settle before the next is made. */
  async pour(input: Uint8Array, sequel: Then): Promise<void> {
    const isTimeUp = () => Math.abs(Date.now() - this.sliceStart) >= SLICE_MILLISECONDS;
    for (const chunk of this.pump.pour(input, sequel, isTimeUp)) {
      if (chunk.length > 0) {
        while (!this.hasRoom && !this.stopped) await new Promise<void>((resolve) => (this.wake = resolve));
        // The reader may ask for more while `deliver` still runs.
        this.hasRoom = false;
        if (!this.stopped && this.deliver(chunk)) this.hasRoom = true;
      }
      if (isTimeUp()) {
        await nextTurn();
        this.sliceStart = Date.now();
      }
      if (this.stopped) throw this.stopped.reason;
    }
  }

  /** Says that the reader wants more. */
  resume(): void {
    this.hasRoom = true;
    this.wake();
  }

  /** Frees the coder. A `pour` that is under way rejects with `reason`. */
  stop(reason?: unknown): void {
    this.stopped ??= { reason };
    this.pump.close();
    this.wake();
  }
}
