// The messages between the calling thread and a worker.
//
// A worker first posts 'ready'. After that, each job exchanges these, in which `->` goes to the worker:
//   -> 'open'      creates the job's pump.
//   -> 'feed'      carries input. Several may be in flight, and they are processed in order.
//   <- 'output'    carries output. The job pauses once all its output together reaches a limit.
//   -> 'taken'     raises that limit, since output has been taken.
//   <- 'fed'       acknowledges one 'feed', which lets the calling thread send more input.
//   <- 'progress'  carries the pump's counts, if 'open' asked for them.
//   <- 'failed'    ends the job with an error.
//   -> 'close'     frees the pump, whether or not it has finished.
//
// Every buffer is copied, never transferred. Once a thread has transferred any ArrayBuffer, V8 checks all of that
// thread's typed arrays for a detached buffer, which slows down all coding there.
import type { Failure } from '../polling/failure.js';
import type { Format } from '../polling/format.js';
import type { MemberInfo } from '../pumps/observed-pump.js';
import { copyOptions } from '../pumps/copy-options.js';
import type { ChunkEnd, FlushMode } from '../pumps/pump.js';
import type { IndexRecord } from '../xz/index-records.js';
import type { BlockStart } from '../xz/decoder-engine.js';
import type { AnyDecoderOptions, AnyEncoderOptions } from '../any-format/formats.js';

/** Describes the pump of a job that encodes a whole member or stream, or with `isBlock` one .xz block. */
export interface EncoderSpec {
  readonly kind: 'encoder';
  readonly format: Format;
  readonly options: AnyEncoderOptions;
  readonly isBlock?: boolean;
}

/** Describes the pump of a job that decodes. */
export interface DecoderSpec {
  readonly kind: 'decoder';
  readonly format: Format | 'auto';
  readonly options: AnyDecoderOptions;
  /** How much decompressed data comes before this job's. It counts toward `maxOutputSize`. */
  readonly dataOffset: number;
  /** The state to start from, if the job starts inside an .xz stream. */
  readonly blockStart: BlockStart | undefined;
  /** Whether to report the calls to the decoder's observer, as `ObserverEvent`s. */
  readonly sendsEvents: boolean;
}

export type JobSpec = EncoderSpec | DecoderSpec;
export type JobKind = JobSpec['kind'];

/**
 * A message from the calling thread to a worker. `id` is that of the job, or 0 for a request that concerns all jobs.
 */
export type WorkerRequest = { readonly id: number } & (
  | {
      readonly kind: 'open';
      readonly spec: JobSpec;
      /** The job pauses once it has reported this much output, as counted by `queueCostOf`. */
      readonly outputLimit: number;
      readonly reportsProgress: boolean;
    }
  | { readonly kind: 'feed'; readonly input: Uint8Array; readonly flush: FlushMode }
  /** For all jobs: sets the WebAssembly module that one kind of coder may use from then on, or null for none. */
  | { readonly kind: 'wasm'; readonly coder: JobKind; readonly module: WebAssembly.Module | null }
  /** For all jobs: sets how many WebAssembly memories the worker may hold. */
  | { readonly kind: 'quota'; readonly limit: number }
  | { readonly kind: 'taken'; readonly outputLimit: number }
  | { readonly kind: 'close' }
);

/** One call to a `DecoderObserver`, represented by its argument: a format, a `MemberInfo` or trailing data. */
export type ObserverEvent = Format | MemberInfo | Uint8Array;

/** A chunk of a job's output, with the observer events since the previous chunk. */
export interface OutputReport {
  readonly kind: 'output';
  readonly chunk: Uint8Array<ArrayBuffer>;
  /** How many bytes of the job's input had been consumed when the chunk was produced. */
  readonly position: number;
  readonly chunkEnd: ChunkEnd | undefined;
  readonly events: ObserverEvent[];
}

/** Acknowledges one 'feed' request, after all the output of that request has been reported. */
export interface FedReport {
  readonly kind: 'fed';
  /** The size of the request's input. */
  readonly size: number;
  /** Whether a decoder is now exactly between members or blocks, which confirms the boundary after its segment. */
  readonly isBetweenMembers: boolean | undefined;
  /** The index record of the job's .xz block, once that is finished. */
  readonly indexRecord: IndexRecord | undefined;
}

/** How many bytes of input the job's pump has coded, and how many of output it has produced. */
interface ProgressReport {
  readonly kind: 'progress';
  readonly read: number;
  readonly written: number;
}

/**
 * The last report of a job that failed. It holds a LzipError's failure and position, or the message of any other error.
 */
export interface FailedReport {
  readonly kind: 'failed';
  readonly failure: Failure | string;
  readonly position?: number;
}

/** A message from a worker to the `Job` with this `id`. */
export type WorkerReport = { readonly id: number } & (OutputReport | FedReport | ProgressReport | FailedReport);

/** A message about the worker itself: 'ready' once it has started, and 'idle' when it has had no job for a while. */
export type WorkerState = 'ready' | 'idle';

/**
 * Returns how much a report counts toward a job's `outputLimit`: its bytes, plus 100 for the overhead of the
 * report and of each event. Events must count, or they would pile up without limit behind a slow reader.
 */
export function queueCostOf({ chunk, events }: OutputReport): number {
  return [chunk, ...events].reduce((cost, part) => cost + (ArrayBuffer.isView(part) ? part.length : 0) + 100, 0);
}

/** No option nests deeper than this. The limit also cuts off any cycles in other properties of the caller's object. */
const MAX_DEPTH = 3;

/** Returns a copy of the options without what a message cannot carry, such as a signal's state or a callback. */
export function cloneableOptions<Options extends object>(options: Options | undefined): Options {
  return plainCopy(copyOptions(options), MAX_DEPTH) as Options;
}

/** Returns a deep copy in which functions, symbols, typed arrays and objects more than `depth` deep are undefined. */
function plainCopy(value: unknown, depth: number): unknown {
  if (typeof value === 'function' || typeof value === 'symbol') return undefined;
  if (typeof value !== 'object' || value === null) return value;
  if (depth === 0 || ArrayBuffer.isView(value)) return undefined;
  if (Array.isArray(value)) return value.map((item) => plainCopy(item, depth - 1));
  return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, plainCopy(item, depth - 1)]));
}
