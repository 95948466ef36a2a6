// Every file that the commands write for the user goes through `OutputFile`, so that an error leaves no partial file
// and does not harm an existing one.
//
// Paths go to the system as they are, since `path.join` and `realpathSync` would remove a `..` that follows a link.
import { closeSync, constants, lstatSync, openSync, realpathSync, renameSync, type Stats, unlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname } from 'node:path';
import { copyAttributes } from './attributes.js';
import { withErrorContext, codeOf, reasonOf, SkippedFile } from './errors.js';
import { type FileStats, throwIfSameFile, statIfAny, statOf, syncFile, writeFully } from './sink.js';
import { overwrite } from './overwrite.js';

/** Options for creating an output file. */
export interface OutputFileOptions {
  /** Whether an existing file may be replaced. */
  readonly force: boolean;
  /** Whether the user has named the file with `-o`. */
  readonly isNamedByUser: boolean;
  /** The files that must not be overwritten, even with `force`. */
  readonly inputs: FileStats[];
  /** The file whose mode, times and owner are copied. Without it, a replaced file keeps its mode and owner. */
  readonly original: Stats | undefined;
  readonly warn: (text: string) => void;
}

/** Throws a SkippedFile if `name` is one of the inputs, or if it exists and `force` is not set. */
export function checkOutput(name: string, { force, inputs }: Pick<OutputFileOptions, 'force' | 'inputs'>): void {
  throwIfSameFile(name, inputs, name);
  if (!force && statIfAny(name)) throw existsError(name);
}

function existsError(name: string): SkippedFile {
  return new SkippedFile(`${name}: Output file already exists; use -f to overwrite it.`);
}

/** Creates a private file in `directory`, for reading and writing. Returns null if that is not possible. */
function createTempFile(directory: string): { fd: number; path: string } | null {
  const path = `${directory}/.lzlib-ts-${process.pid}-${Math.random().toString(36).slice(2)}`;
  try {
    return { fd: openSync(path, 'wx+', 0o600), path };
  } catch (error) {
    if (directory === tmpdir()) throw error;
    return null;
  }
}

/**
 * Opens a temporary file, in `directory` if that is possible, and returns its descriptor. The file is already unlinked,
 * so it disappears when it is closed.
 */
export function openUnlinkedTempFile(directory = tmpdir()): number {
  const { fd, path } = createTempFile(directory) ?? createTempFile(tmpdir())!;
  unlinkSync(path);
  return fd;
}

/** Waits until a new name in a directory is on the disk. */
function syncDirectory(path: string): void {
  let fd: number;
  try {
    fd = openSync(path, 'r');
  } catch {
    // A user may be allowed to write to a directory, but not to open it.
    return;
  }
  try {
    syncFile(fd);
  } finally {
    closeSync(fd);
  }
}

/** Returns the path of the file that a symbolic link leads to, or `name` itself if it is none or cannot be followed. */
function followLink(name: string): string | Buffer {
  try {
    return lstatSync(name).isSymbolicLink() ? realpathSync.native(name, 'buffer') : name;
  } catch {
    return name;
  }
}

/**
 * An output file, which counts as partial until `commit`. An existing regular file is left untouched until then: the
 * data goes to a temporary file, and is copied into the existing one.
 */
export class OutputFile {
  fd = -1;
  /** The path to remove if the output is discarded. It is null for a device or a FIFO, which is never removed. */
  private partialPath: string | Buffer | null = null;
  /** Identifies the file created at `partialPath`. By the time it is to be removed, the path may lead to another. */
  private readonly partialId: string;
  /** How `commit` puts the temporary file's data in place of an existing file, if there is one. */
  private replacesBy: 'copy' | 'rename' | null = null;

  /** Opens the output. Throws a SkippedFile if it cannot be created. */
  constructor(
    readonly name: string,
    private readonly options: OutputFileOptions,
  ) {
    checkOutput(name, options);
    const existing = statIfAny(name);
    try {
      if (existing?.isFile()) this.openTempFile(existing);
      // The original may be private, so only the owner can read the output until the mode has been copied.
      else this.fd = openSync(name, options.force ? 'w' : 'wx', options.original ? 0o600 : 0o666);
      if (!existing) this.partialPath = followLink(name);
      this.partialId = statOf(this.fd).id;
    } catch (error) {
      if (codeOf(error) === 'EEXIST') throw existsError(name);
      throw new SkippedFile(`${name}: Can't create output file: ${reasonOf(error)}`);
    }
  }

  write(bytes: Uint8Array): Promise<void> {
    return writeFully(this.fd, bytes, this.name);
  }

  /**
   * Sets the attributes and closes the file, once all data has been written. With `syncs`, it first waits for the disk.
   * An unlinked temporary file stays open, since closing it would lose the data.
   */
  finishWriting(syncs = false): void {
    const { fd, options } = this;
    if (fd < 0 || this.replacesBy === 'copy') return;
    if (options.original && this.partialPath) copyAttributes(fd, options.original, options.warn);
    this.fd = -1;
    withErrorContext(`${this.name}: Error closing output file`, () => {
      if (syncs) syncFile(fd);
      closeSync(fd);
    });
  }

  /**
   * Completes the output after `finishWriting`, and replaces the existing file if there is one. With `syncs`, it waits
   * until the file's name is on the disk. After this, `discard` does nothing.
   */
  commit(syncs: boolean): void {
    const { name, partialPath } = this;
    withErrorContext(`${name}: Can't ${this.replacesBy ? 'replace' : 'sync'} output file`, () => {
      if (this.replacesBy === 'copy') this.copyTempFile(this.fd);
      if (this.replacesBy === 'rename') this.renameTempFile(partialPath!);
      if (syncs && partialPath) syncDirectory(dirname(String(partialPath)));
    });
    this.partialPath = null;
  }

  /** Removes what was written, unless it has been committed. */
  discard(): void {
    const path = this.partialPath;
    this.partialPath = null;
    if (!path || statIfAny(path)?.id !== this.partialId) return;
    withErrorContext(`${String(path)}: Can't remove partial output`, () => unlinkSync(path));
  }

  /** Opens the temporary file that holds the data until it replaces an existing file. */
  private openTempFile({ uid, nlink }: Stats): void {
    const { name, options } = this;
    // If the file cannot be written, this fails before the work is done instead of after it.
    closeSync(openSync(name, constants.O_WRONLY));
    // Only a file's owner can set its mode. So another's file is replaced by a new one, or a private input's data
    // would not stay private. But a file that the user has named keeps its owner, and a hard link its other names.
    const isAnothers = ![0, uid, undefined].includes(process.geteuid?.());
    const directory = dirname(String(followLink(name)));
    const named = isAnothers && !options.isNamedByUser && nlink === 1 ? createTempFile(directory) : null;
    this.replacesBy = named ? 'rename' : 'copy';
    this.partialPath = named?.path ?? null;
    this.fd = named?.fd ?? openUnlinkedTempFile(directory);
  }

  private renameTempFile(path: string | Buffer): void {
    try {
      renameSync(path, followLink(this.name));
    } catch {
      // A rename cannot replace a mount point, or another user's file in a sticky directory, but writing to it works.
      this.copyTempFile(openSync(path, 'r'));
      unlinkSync(path);
    }
  }

  /** Copies the temporary file into the existing file, and closes it. */
  private copyTempFile(tempFd: number): void {
    try {
      overwrite(this.name, tempFd, this.options.original, this.options.warn);
    } finally {
      closeSync(tempFd);
    }
  }
}
