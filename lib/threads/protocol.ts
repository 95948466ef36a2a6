// What passes between a thread and its workers. All of it is copied: once any ArrayBuffer has been transferred,
// V8 checks every typed array of that thread for it, which slows all coding there.
import type { Failure } from '../polling/failure.js';
import type { Format } from '../polling/format.js';
import type { MemberInfo } from '../pumps/decoder-pump.js';
import { copyOptions } from '../pumps/copy-options.js';
import type { FlushMode } from '../pumps/pump.js';
import type { IndexRecord } from '../xz/index-records.js';
import type { BlockStart } from '../xz/decoder-engine.js';
import type { AnyDecoderOptions, AnyEncoderOptions } from '../any-format/formats.js';

/** What a job is to do. */
export type JobSpec =
  | { readonly kind: 'encode'; readonly format: Format; readonly options: AnyEncoderOptions }
  | { readonly kind: 'xz block'; readonly options: AnyEncoderOptions }
  | {
      readonly kind: 'decode';
      readonly format: Format | 'auto';
      readonly options: AnyDecoderOptions;
      /** How much data comes before this job's, which counts toward `maxOutputSize`. */
      readonly dataOffset: number;
      readonly blockStart: BlockStart | undefined;
      readonly sendsEvents: boolean;
    };

/** From a job to its worker. */
export type WorkerRequest = { readonly id: number } & (
  | {
      readonly kind: 'open';
      readonly plan: JobSpec;
      /** The job pauses while this much of its output has not been taken. */
      readonly maxBufferedOutput: number;
      readonly reportsProgress: boolean;
    }
  | { readonly kind: 'feed'; readonly input: Uint8Array; readonly flush: FlushMode }
  /** For all jobs: the module that decoders may use from now on. */
  | { readonly kind: 'wasm'; readonly module: WebAssembly.Module | null }
  /** For all jobs: how many WebAssembly memories the worker may hold. */
  | { readonly kind: 'quota'; readonly limit: number }
  | { readonly kind: 'taken'; readonly size: number }
  | { readonly kind: 'close' }
);

/** What a decoder's observer was told: the format, a member's facts, or trailing data. */
export type ObserverEvent = Format | MemberInfo | Uint8Array;

export interface OutputReport {
  readonly kind: 'output';
  readonly chunk: Uint8Array<ArrayBuffer>;
  /** How much of the job's input lies behind it. */
  readonly position: number;
  readonly events: ObserverEvent[];
}

/** One `feed` is done, and all its output has been reported. */
export interface FedReport {
  readonly kind: 'fed';
  readonly size: number;
  readonly isBetweenMembers: boolean;
  readonly record: IndexRecord | undefined;
}

/** How far the job's pump has come. */
export interface ProgressReport {
  readonly kind: 'progress';
  readonly read: number;
  readonly written: number;
}

/** The job's last report: a LzipError's data and position, or what befell the worker. */
export interface FailedReport {
  readonly kind: 'failed';
  readonly failure: Failure | string;
  readonly position?: number;
}

/** From a worker to one of its jobs. */
export type WorkerReport = { readonly id: number } & (OutputReport | FedReport | ProgressReport | FailedReport);

/** What a worker says of itself: first that it is ready, and later that it has had no job for a while. */
export type WorkerState = 'ready' | 'idle';

/** How much of a job's window a report takes up. Notes count, or a slow reader would let them pile up. */
export function queueCostOf({ chunk, events }: OutputReport): number {
  return events.reduce(
    (size, event) => size + (ArrayBuffer.isView(event) ? event.length : 0) + 100,
    chunk.length + 100,
  );
}

/** An option nests no deeper than this. The limit also ends the cycles in whatever else a caller's object holds. */
const MAX_DEPTH = 3;

/** A copy of all the options, less what no message can carry, such as a signal or a callback. */
export function cloneableOptions<Options extends object>(options: Options | undefined): Options {
  return plainCopy(copyOptions(options), MAX_DEPTH) as Options;
}

function plainCopy(value: unknown, depth: number): unknown {
  if (typeof value === 'function' || typeof value === 'symbol') return undefined;
  if (typeof value !== 'object' || value === null) return value;
  if (depth === 0 || ArrayBuffer.isView(value)) return undefined;
  if (Array.isArray(value)) return value.map((item) => plainCopy(item, depth - 1));
  return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, plainCopy(item, depth - 1)]));
}
