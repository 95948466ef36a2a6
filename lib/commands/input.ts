import { closeSync, constants, fstatSync, openSync, readFileSync, readSync, type Stats } from 'node:fs';
import { toRandomAccess } from '../ranges/source.js';
import type { RandomAccessInput } from '../ranges/io-task.js';
import { attempt, codeOf, CommandError, reasonOf, SkippedFile } from './errors.js';
import { isSameFile, statIfAny } from './sink.js';
import { PACKET_BUFFER_SIZE, readPackets } from './packet-socket.js';
import { pause } from './waiting.js';

const CHUNK_SIZE = 1 << 16;
/** On Linux a FIFO can be opened without waiting for its writer, and then be polled. */
const OPEN_FLAGS = constants.O_RDONLY | (process.platform === 'linux' ? constants.O_NONBLOCK : 0);

/** Whether a file is a terminal. Most runs never need the tty module, which takes time to load. */
export async function isTerminal(fd: number): Promise<boolean> {
  return fstatSync(fd).isCharacterDevice() && (await import('node:tty')).isatty(fd);
}

/** A file's status, with its times cut to the microsecond. As plain milliseconds they may round up to the next second. */
function statExactly(fd: number): Stats {
  const { atimeNs, mtimeNs } = fstatSync(fd, { bigint: true });
  const cut = (time: bigint) => Number((time - (time < 0 ? 999n : 0n)) / 1000n) / 1000;
  return Object.assign(fstatSync(fd), { atimeMs: cut(atimeNs), mtimeMs: cut(mtimeNs) });
}

/** How far a regular file has been read. Node has no `lseek`, so where Linux does not tell, the rest is counted. */
function offsetOf(fd: number, size: number): number {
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

/** Random access to the part of a file from `start` up to `end`. */
export function randomAccessToFile(fd: number, start: number, end: number, label: string): RandomAccessInput {
  const read = (buffer: Uint8Array, position: number) =>
    attempt(`${label}: Read error`, () => readSync(fd, buffer, { position: start + position }));
  return toRandomAccess({ size: end - start, read });
}

/** The name of a file in messages. */
export function labelOf(name: string): string {
  return name === '-' ? '(stdin)' : name;
}

/** A named file, or standard input for `-`. */
export class Input {
  readonly isStdin: boolean;
  readonly label: string;
  readonly fd: number;
  readonly stats: Stats;
  /** A socket closes the descriptor that it was given. */
  private ownsFd: boolean;

  constructor(readonly name: string) {
    this.isStdin = name === '-';
    this.ownsFd = !this.isStdin;
    this.label = labelOf(name);
    this.fd = this.isStdin
      ? 0
      : attempt(`${name}: Can't open input file`, () => openSync(name, OPEN_FLAGS), SkippedFile);
    this.stats = attempt(this.label, () => statExactly(this.fd), SkippedFile);
  }

  /**
   * The contents, in chunks that are good until the next is asked for. With `staysResponsive`, waiting
   * for a pipe or a terminal leaves the event loop free to handle signals.
   */
  async *chunks(staysResponsive: boolean): AsyncGenerator<Uint8Array> {
    try {
      const mayWait = this.stats.isFIFO() || this.stats.isSocket() || (await isTerminal(this.fd));
      if (mayWait && this.isStdin && staysResponsive) yield* await this.openStdin();
      else if (this.stats.isFIFO() && !this.isStdin) yield* await this.openAsSocket();
      else yield* this.readDirectly();
    } catch (error) {
      throw new CommandError(`${this.label}: Read error: ${reasonOf(error)}`);
    }
  }

  /** Random access to a regular file. A redirected standard input begins where its last reader left it. */
  randomAccess(): RandomAccessInput {
    const start = this.isStdin ? attempt(`${this.label}: Read error`, () => offsetOf(this.fd, this.stats.size)) : 0;
    return randomAccessToFile(this.fd, start, this.stats.size, this.label);
  }

  /** Returns why removing the input's name could lose data that has not been read, if it could. */
  whyNotRemovable(): string | undefined {
    if (!isSameFile(statIfAny(this.name), this.stats)) return 'the file was moved or replaced while it was being read';
    const { size, mtimeMs } = statExactly(this.fd);
    if (size !== this.stats.size || mtimeMs !== this.stats.mtimeMs) return 'the file changed while it was being read';
  }

  close(): void {
    if (this.ownsFd) closeSync(this.fd);
  }

  private async openStdin(): Promise<AsyncIterable<Uint8Array>> {
    const isPackets = this.stats.isSocket() && !(process.stdin instanceof (await import('node:net')).Socket);
    // Deno and Bun have streams of their own for standard input, which read any socket.
    return isPackets && !process.versions.deno && !process.versions.bun ? readPackets() : process.stdin;
  }

  private async openAsSocket(): Promise<AsyncIterable<Uint8Array>> {
    const { Socket } = await import('node:net');
    this.ownsFd = false;
    return new Socket({ fd: this.fd, readable: true, writable: false });
  }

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
