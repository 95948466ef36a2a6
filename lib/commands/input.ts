import { closeSync, constants, fstatSync, openSync, readFileSync, readSync } from 'node:fs';
import { toRandomAccess } from '../ranges/source.js';
import type { RandomAccessInput } from '../ranges/io-task.js';
import { withErrorContext, codeOf, CommandError, reasonOf, SkippedFile, Status } from './errors.js';
import { type FileStats, statIfAny, statOf } from './sink.js';
import { PACKET_BUFFER_SIZE, readPackets } from './packet-socket.js';
import { pause } from './event-loop.js';

const CHUNK_SIZE = 1 << 16;
/** On Linux, `O_NONBLOCK` opens a FIFO without waiting for a writer, and it can then be polled. */
const OPEN_FLAGS = constants.O_RDONLY | (process.platform === 'linux' ? constants.O_NONBLOCK : 0);

/** Returns whether `fd` is a terminal. The tty module is slow to load and rarely needed, so it is loaded on demand. */
export async function isTerminal(fd: number): Promise<boolean> {
  return fstatSync(fd).isCharacterDevice() && (await import('node:tty')).isatty(fd);
}

/** Throws if `fd`, which is to get compressed data, is a terminal. */
export async function refuseTerminalOutput(fd: number): Promise<void> {
  if (await isTerminal(fd)) throw new CommandError("I won't write compressed data to a terminal.");
}

/** Throws if an input, which is to give compressed data, is a terminal. */
export async function refuseTerminalInput({ fd, label }: Input): Promise<void> {
  if (await isTerminal(fd))
    throw new CommandError(`${label}: I won't read compressed data from a terminal.`, Status.BadInput);
}

/**
 * Returns the current offset of a regular file. Node has no `lseek`, so this asks Linux's /proc. Where that fails, it
 * reads to the end of the file, and subtracts the count from `size`.
 */
function currentFileOffset(fd: number, size: number): number {
  try {
    const [, offset] = /^pos:\s*(\d+)/.exec(readFileSync(`/proc/self/fdinfo/${fd}`, 'latin1')) as string[];
    return Math.min(Number(offset), size);
  } catch {
    const buffer = new Uint8Array(CHUNK_SIZE);
    let offset = size;
    for (let count; (count = readSync(fd, buffer)) > 0;) offset -= count;
    return Math.max(offset, 0);
  }
}

/** Returns random access to the part of a file from `start` up to `end`. `label` names the file in errors. */
export function randomAccessToFile(fd: number, start: number, end: number, label: string): RandomAccessInput {
  const read = (buffer: Uint8Array, position: number) =>
    withErrorContext(`${label}: Read error`, () => readSync(fd, buffer, { position: start + position }));
  return toRandomAccess({ size: end - start, read });
}

/** Returns the name to use for a file in messages. */
export function labelOf(name: string): string {
  return name === '-' ? '(stdin)' : name;
}

/** An open input: a named file, or standard input for `-`. */
export class Input {
  readonly isStdin: boolean;
  readonly label: string;
  readonly fd: number;
  readonly stats: FileStats;
  /** Whether `close` must close `fd`. It is false for standard input, and once a Socket has taken over `fd`. */
  private ownsFd: boolean;

  constructor(readonly name: string) {
    this.isStdin = name === '-';
    this.ownsFd = !this.isStdin;
    this.label = labelOf(name);
    this.fd = this.isStdin
      ? 0
      : withErrorContext(`${name}: Can't open input file`, () => openSync(name, OPEN_FLAGS), SkippedFile);
    this.stats = withErrorContext(this.label, () => statOf(this.fd), SkippedFile);
  }

  /**
   * Yields the contents in chunks, each valid until the next is requested. With `staysResponsive`, waiting for standard
   * input does not block the event loop, which stays free to handle signals.
   */
  async *chunks(staysResponsive: boolean): AsyncGenerator<Uint8Array> {
    try {
      const mayBlock = this.stats.isFIFO() || this.stats.isSocket() || (await isTerminal(this.fd));
      if (mayBlock && this.isStdin && staysResponsive) yield* await this.openStdin();
      else if (this.stats.isFIFO() && !this.isStdin) yield* await this.openAsSocket();
      else yield* this.readDirectly();
    } catch (error) {
      throw new CommandError(`${this.label}: Read error: ${reasonOf(error)}`);
    }
  }

  /** Returns random access to a regular file. A redirected standard input begins where its last reader left off. */
  randomAccess(): RandomAccessInput {
    const start = this.isStdin
      ? withErrorContext(`${this.label}: Read error`, () => currentFileOffset(this.fd, this.stats.size))
      : 0;
    return randomAccessToFile(this.fd, start, this.stats.size, this.label);
  }

  /** Returns a reason if removing the input by name could lose data that was not read, and otherwise undefined. */
  whyNotRemovable(): string | undefined {
    if (statIfAny(this.name)?.id !== this.stats.id) return 'the file was moved or replaced while it was being read';
    const { size, mtimeMs } = statOf(this.fd);
    if (size !== this.stats.size || mtimeMs !== this.stats.mtimeMs) return 'the file changed while it was being read';
  }

  close(): void {
    if (this.ownsFd) closeSync(this.fd);
  }

  /** Returns standard input as a stream that does not block the event loop. */
  private async openStdin(): Promise<AsyncIterable<Uint8Array>> {
    const isPacketSocket = this.stats.isSocket() && !(process.stdin instanceof (await import('node:net')).Socket);
    // Deno and Bun implement `process.stdin` differently from Node, and can read any kind of socket.
    return isPacketSocket && !process.versions.deno && !process.versions.bun ? readPackets() : process.stdin;
  }

  /** Wraps a FIFO in a Socket, so that the event loop polls it. */
  private async openAsSocket(): Promise<AsyncIterable<Uint8Array>> {
    const { Socket } = await import('node:net');
    this.ownsFd = false;
    return new Socket({ fd: this.fd, readable: true, writable: false });
  }

  /** Yields chunks from synchronous reads into one reused buffer. */
  private async *readDirectly(): AsyncGenerator<Uint8Array> {
    const buffer = new Uint8Array(this.stats.isSocket() ? PACKET_BUFFER_SIZE : CHUNK_SIZE);
    for (;;) {
      try {
        const count = readSync(this.fd, buffer);
        if (count === 0) return;
        yield buffer.subarray(0, count);
      } catch (error) {
        if (codeOf(error) === 'EOF') return;
        if (codeOf(error) !== 'EAGAIN') throw error;
        await pause();
      }
    }
  }
}
