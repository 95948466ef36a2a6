// What passes between a thread and its workers. All of it is copied: once any ArrayBuffer has been transferred,
// V8 checks every typed array of that thread for it, which slows all coding there.
import type { MemberFacts } from '../pumps/decoder-pump.js';
import type { Then } from '../pumps/pump.js';
import type { Errno } from '../polling/errno.js';
import type { IndexRecord } from '../xz/pieces.js';
import type { AnyDecoderOptions, AnyEncoderOptions, Format } from './formats.js';

/** What a job's pump is to do. */
export type Task =
  | { readonly kind: 'encode'; readonly format: Format; readonly options: AnyEncoderOptions }
  | { readonly kind: 'xz block'; readonly options: AnyEncoderOptions }
  | {
      readonly kind: 'decode';
      readonly format: Format | 'auto';
      readonly options: AnyDecoderOptions;
      /** How much data comes before this job's, which counts toward `maxOutputSize`. */
      readonly dataOffset: number;
      readonly sendsNotes: boolean;
    };

export type Request = { readonly id: number } & (
  | {
      readonly kind: 'open';
      readonly task: Task;
      /** The job pauses while this much of its output has not been taken. */
      readonly window: number;
    }
  | { readonly kind: 'pour'; readonly input: Uint8Array; readonly sequel: Then }
  | { readonly kind: 'taken'; readonly size: number }
  | { readonly kind: 'close' }
);

/** What a decoder's observer was told: a member's facts, or trailing data. */
export type Note = MemberFacts | Uint8Array;

export interface OutputReport {
  readonly kind: 'output';
  readonly chunk: Uint8Array<ArrayBuffer>;
  /** How much of the job's input lies behind it. */
  readonly position: number;
  readonly notes: Note[];
}

/** One `pour` is done, and all its output has been reported. */
export interface PouredReport {
  readonly kind: 'poured';
  readonly size: number;
  readonly isBetweenMembers: boolean;
  readonly record: IndexRecord | undefined;
}

/** The job's last report. With an `errno` it stands for a LzipError. */
export interface FailedReport {
  readonly kind: 'failed';
  readonly message: string;
  readonly errno?: Errno;
  readonly position?: number;
}

export type Report = { readonly id: number } & (OutputReport | PouredReport | FailedReport);

/** A worker's first message. */
export const READY = 'lzlib-ts worker ready';

/** How much of a job's window a report takes up. Notes count, or a slow reader would let them pile up. */
export function weightOf({ chunk, notes }: OutputReport): number {
  return notes.reduce((size, note) => size + ('length' in note ? note.length : 0) + 100, chunk.length + 100);
}
