import {
  closeSync,
  fchmodSync,
  fchownSync,
  fstatSync,
  futimesSync,
  openSync,
  rmSync,
  type Stats,
  statSync,
  writeSync,
} from 'node:fs';
import { attempt, codeOf, CommandError, reasonOf, SkippedFile } from './failure.js';
import { pause } from './waiting.js';

const MAX_VOLUMES = 99_999;
const SET_ID_AND_STICKY_BITS = 0o7000;

/** The reader of a pipe has gone. */
export class ClosedPipe extends Error {}

/** Where coded bytes go. */
export interface Sink {
  write(bytes: Uint8Array): Promise<void>;
}

/** How an output file is made. */
export interface OutputRules {
  readonly force: boolean;
  /** If set, the name is a prefix for numbered volumes. */
  readonly hasVolumes: boolean;
  /** The files that must not be written over. */
  readonly inputs: Stats[];
  /** The file whose mode, times and owner to carry over. */
  readonly original?: Stats;
}

/** Writes all of `bytes`, however slow the reader. */
export async function writeFully(fd: number, bytes: Uint8Array, label: string): Promise<void> {
  for (let done = 0; done < bytes.length;) {
    try {
      done += writeSync(fd, bytes, done);
    } catch (error) {
      if (codeOf(error) === 'EPIPE') throw new ClosedPipe();
      if (codeOf(error) !== 'EAGAIN') throw new CommandError(`${label}: Write error: ${reasonOf(error)}`);
      await pause();
    }
  }
}

/** Standard output. */
export const stdout: Sink = { write: (bytes) => writeFully(1, bytes, '(stdout)') };

/** The file's status, if it can be had. */
export function statIfAny(file: string | number): Stats | undefined {
  try {
    return typeof file === 'number' ? fstatSync(file) : statSync(file);
  } catch {
    return undefined;
  }
}

/** Throws if writing to `output` would destroy one of the inputs. */
export function refuseSameFile(output: string | number, inputs: Stats[], label: string): void {
  const stats = statIfAny(output);
  if (stats?.isFile() && inputs.some(({ dev, ino }) => dev === stats.dev && ino === stats.ino)) {
    throw new SkippedFile(`${label}: Input and output are the same file.`);
  }
}

/** An output file, or a series of volumes. Until `commit`, it counts as partial. */
export class OutputFile implements Sink {
  /** The regular files written so far. A device or a FIFO is never removed. */
  readonly partialPaths: string[] = [];
  private path = '';
  fd = -1;
  private volumeCount = 0;

  constructor(
    private readonly name: string,
    private readonly rules: OutputRules,
  ) {
    this.open(SkippedFile);
  }

  write(bytes: Uint8Array): Promise<void> {
    return writeFully(this.fd, bytes, this.path);
  }

  nextVolume(): void {
    this.close();
    if (this.volumeCount === MAX_VOLUMES) throw new CommandError(`${this.name}: Too many volumes.`);
    this.open(CommandError);
  }

  /** Closes the output, which is then whole. */
  commit(): void {
    this.close();
    this.partialPaths.length = 0;
  }

  /** Removes all that was written. */
  discard(): void {
    for (const path of this.partialPaths.splice(0))
      attempt(`${path}: Can't remove partial output`, () => rmSync(path, { force: true }));
  }

  private open(Failure: typeof CommandError): void {
    const { force, hasVolumes, inputs, original } = this.rules;
    const path = hasVolumes ? `${this.name}${String(++this.volumeCount).padStart(5, '0')}.lz` : this.name;
    try {
      refuseSameFile(path, inputs, path);
      // A private file's data stays private until its mode has been copied.
      this.fd = openSync(path, force ? 'w' : 'wx', original ? 0o600 : 0o666);
    } catch (error) {
      if (error instanceof CommandError) throw new Failure(error.message);
      const cause =
        codeOf(error) === 'EEXIST'
          ? 'Output file already exists; use -f to overwrite it.'
          : `Can't create output file: ${reasonOf(error)}`;
      throw new Failure(`${path}: ${cause}`);
    }
    this.path = path;
    if (!fstatSync(this.fd).isFile()) return;
    this.partialPaths.push(path);
    // A file that is written over has kept its mode.
    if (force && original) succeeds(() => fchmodSync(this.fd, 0o600));
  }

  private close(): void {
    const { fd, path, rules } = this;
    if (rules.original && this.partialPaths.includes(path)) copyAttributes(fd, rules.original);
    attempt(`${path}: Error closing output file`, () => closeSync(fd));
  }
}

/** As `cp -p` does. Not every user and file system allows each step, and the data is whole without them. */
function copyAttributes(fd: number, { uid, gid, mode, atimeMs, mtimeMs }: Stats): void {
  const hasOwner = succeeds(() => fchownSync(fd, uid, gid));
  succeeds(() => fchmodSync(fd, hasOwner ? mode : mode & ~SET_ID_AND_STICKY_BITS));
  succeeds(() => futimesSync(fd, toSeconds(atimeMs), toSeconds(mtimeMs)));
}

/** As text, since Node takes a negative number to mean now. It cuts at the microsecond, which a fraction must not fall short of. */
function toSeconds(milliseconds: number): string {
  const microseconds = Math.round(milliseconds * 1000);
  return String(microseconds / 1e6 + Math.sign(microseconds % 1e6) * 3e-7);
}

function succeeds(call: () => void): boolean {
  try {
    call();
    return true;
  } catch {
    return false;
  }
}
