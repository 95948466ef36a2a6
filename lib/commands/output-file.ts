// Every file that the commands write for the user goes through `OutputFile`, so that an error leaves no partial file
// and does not harm an existing one.
import {
  accessSync,
  closeSync,
  constants,
  fstatSync,
  mkdtempSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  type Stats,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { copyAccess, copyAttributes, copyOwner } from './attributes.js';
import { withErrorContext, codeOf, reasonOf, SkippedFile } from './errors.js';
import { isSameFile, throwIfSameFile, statIfAny, writeFully } from './sink.js';
import { overwrite } from './overwrite.js';

/** Options for creating an output file. */
export interface OutputFileOptions {
  /** Whether an existing file may be replaced. */
  readonly force: boolean;
  /**
   * Whether the user has named the file with `-o`. Only then must the output get the owner and group of the file that
   * it replaces: see `mustKeepOwner`.
   */
  readonly isNamedByUser?: boolean;
  /** The files that must not be overwritten, even with `force`. */
  readonly inputs: Stats[];
  /** The file whose mode, times and owner are copied. Without it, a replaced file keeps its mode and owner. */
  readonly original?: Stats | undefined;
}

/** Throws a SkippedFile if `name` is one of the inputs, or if it exists and `force` is not set. */
export function checkOutput(name: string, { force, inputs }: OutputFileOptions): void {
  throwIfSameFile(name, inputs, name);
  if (!force && statIfAny(name)) throw existsError(name);
}

function existsError(name: string): SkippedFile {
  return new SkippedFile(`${name}: Output file already exists; use -f to overwrite it.`);
}

/**
 * Opens a temporary file for reading and writing, and returns its descriptor. The file is already unlinked, so it
 * disappears when it is closed.
 */
export function openUnlinkedTempFile(): number {
  const directory = mkdtempSync(join(tmpdir(), 'lzlib-ts-'));
  try {
    return openSync(join(directory, 'data'), 'wx+', 0o600);
  } finally {
    rmSync(directory, { recursive: true });
  }
}

let tempFileCount = 0;

/**
 * An output file, which counts as partial until `commit`. An existing regular file is left untouched until then: the
 * data goes to a temporary file in the same directory, which is renamed over it. Where renaming is not possible, the
 * data goes to an unlinked temporary file, and is copied into the existing one.
 */
export class OutputFile {
  fd = -1;
  /** The path to remove if the output is discarded. It is null for a device or a FIFO, which is never removed. */
  private partialPath: string | null = null;
  /** Identifies the file created at `partialPath`. By the time it is to be removed, the path may lead to another. */
  private readonly partialStats: Stats;
  /** The existing regular file that this output replaces, if any. */
  private readonly replaced: Stats | undefined;
  /** The path that the temporary file is renamed to, or null if there is no named temporary file. */
  private target: string | null = null;

  /** Opens the output. Throws a SkippedFile if it cannot be created. */
  constructor(
    readonly name: string,
    private readonly options: OutputFileOptions,
  ) {
    checkOutput(name, options);
    const existing = statIfAny(name);
    this.replaced = existing?.isFile() ? existing : undefined;
    try {
      if (this.replaced) this.openTempFile(this.replaced);
      // The original may be private, so only the owner can read the output until the mode has been copied.
      else this.fd = openSync(name, options.force ? 'w' : 'wx', options.original ? 0o600 : 0o666);
      if (!existing) this.partialPath = realpathSync(name);
      this.partialStats = fstatSync(this.fd);
    } catch (error) {
      if (codeOf(error) === 'EEXIST') throw existsError(name);
      throw new SkippedFile(`${name}: Can't create output file: ${reasonOf(error)}`);
    }
  }

  write(bytes: Uint8Array): Promise<void> {
    return writeFully(this.fd, bytes, this.name);
  }

  /**
   * Sets the attributes and closes the file, once all data has been written. An unlinked temporary file stays open,
   * since closing it would lose the data.
   */
  finishWriting(): void {
    const { fd, name, replaced, options } = this;
    if (fd < 0 || (replaced && !this.target)) return;
    if (options.original && this.partialPath) copyAttributes(fd, options.original);
    else if (replaced) copyAccess(fd, replaced);
    this.fd = -1;
    withErrorContext(`${name}: Error closing output file`, () => closeSync(fd));
  }

  /** Completes the output, replacing the existing file if there is one. After this, `discard` does nothing. */
  commit(): void {
    this.finishWriting();
    const { partialPath, target } = this;
    withErrorContext(`${this.name}: Can't replace output file`, () => {
      if (partialPath && target) this.renameTempFile(partialPath, target);
      else if (this.replaced) this.copyTempFile(this.fd);
    });
    this.partialPath = null;
  }

  /** Removes what was written, unless it has been committed. */
  discard(): void {
    const path = this.partialPath;
    this.partialPath = null;
    if (!path || !isSameFile(statIfAny(path), this.partialStats)) return;
    withErrorContext(`${path}: Can't remove partial output`, () => rmSync(path, { force: true }));
  }

  /** Opens the temporary file that holds the data until it replaces an existing file. */
  private openTempFile(replaced: Stats): void {
    // A rename would replace even a read-only file, so write permission is checked explicitly.
    accessSync(this.name, constants.W_OK);
    // Renaming would separate the file from its other hard links, and from a process that has it open as /dev/stdout.
    const mayRename = replaced.nlink === 1 && !/^\/(dev\/(std|fd\/)|proc\/)/.test(this.name);
    if (mayRename && this.openNamedTempFile(replaced)) return;
    // If the file cannot be opened for writing, this fails before the work is done instead of after it.
    closeSync(openSync(this.name, constants.O_WRONLY));
    this.fd = openUnlinkedTempFile();
  }

  /**
   * Creates a temporary file next to the replaced one, with the same owner and group if those must be kept. Returns
   * false if that is not possible.
   */
  private openNamedTempFile(replaced: Stats): boolean {
    const target = realpathSync(this.name);
    const path = join(dirname(target), `.lzlib-ts-${process.pid}-${++tempFileCount}`);
    let fd: number;
    try {
      fd = openSync(path, 'wx', 0o600);
    } catch {
      // The directory may be read-only even though the file is writable.
      return false;
    }
    const { uid, gid } = fstatSync(fd);
    if (!this.mustKeepOwner() || (uid === replaced.uid && gid === replaced.gid) || copyOwner(fd, replaced)) {
      [this.fd, this.partialPath, this.target] = [fd, path, target];
      return true;
    }
    closeSync(fd);
    rmSync(path);
    return false;
  }

  /** Returns whether the replaced file's owner and group must be kept. Root gives the output the original's instead. */
  private mustKeepOwner(): boolean {
    const { isNamedByUser = false, original } = this.options;
    return isNamedByUser && !(original && process.geteuid?.() === 0);
  }

  private renameTempFile(path: string, target: string): void {
    try {
      renameSync(path, target);
    } catch {
      // A rename cannot replace a mount point, or another user's file in a sticky directory, but writing to it works.
      this.copyTempFile(openSync(path, 'r'));
      rmSync(path);
    }
  }

  /** Copies the temporary file into the existing file, and closes it. */
  private copyTempFile(tempFd: number): void {
    try {
      overwrite(this.name, tempFd, this.options.original);
    } finally {
      closeSync(tempFd);
    }
  }
}
