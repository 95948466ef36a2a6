// Every file that the commands write for the user goes through `OutputFile`, so that an error leaves no partial file
// and does not harm an existing one.
//
// Paths go to the system as they are, since Node's path functions would remove a `..` that follows a link.
import { closeSync, constants, lstatSync, openSync, readlinkSync, renameSync, type Stats, unlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, isAbsolute } from 'node:path';
import { copyAccess, copyAttributes } from './attributes.js';
import { withErrorContext, codeOf, reasonOf, SkippedFile, succeeds } from './errors.js';
import { closeAfter, type FileStats, throwIfSameFile, statIfAny, statOf, syncFile, writeFully } from './sink.js';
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

/** Creates a private file for reading and writing: in `directory`, or else in the system's directory for such files. */
function createTempFile(directory: string): { fd: number; path: string } {
  const path = `${directory}/.lzlib-ts-${process.pid}-${Math.random().toString(36).slice(2)}`;
  try {
    return { fd: openSync(path, 'wx+', 0o600), path };
  } catch (error) {
    if (directory === tmpdir()) throw error;
    return createTempFile(tmpdir());
  }
}

/** Opens a temporary file, and returns its descriptor. The file is already unlinked, so it disappears when it is closed. */
export function openUnlinkedTempFile(): number {
  const { fd, path } = createTempFile(tmpdir());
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
  closeAfter(fd, syncFile);
}

/** Returns a path to the file that `name` leads to, whose last part is no symbolic link. Returns null if it finds none. */
function followLinks(name: string): string | null {
  try {
    if (!lstatSync(name).isSymbolicLink()) return name;
    const target = readlinkSync(name);
    return followLinks(isAbsolute(target) ? target : `${dirname(name)}/${target}`);
  } catch {
    return null;
  }
}

/** Returns whether a file is a running program, which cannot be written. Throws if it cannot for any other reason. */
function isRunning(name: string): boolean {
  try {
    closeSync(openSync(name, constants.O_WRONLY));
    return false;
  } catch (error) {
    if (codeOf(error) !== 'ETXTBSY') throw error;
    return true;
  }
}

/**
 * An output file, which counts as partial until `commit`. An existing regular file is left untouched until then: the
 * data goes to a temporary file, and is copied into the existing one.
 */
export class OutputFile {
  fd = -1;
  /** The path to remove if the output is discarded. It is null for a device or a FIFO, which is never removed. */
  private partialPath: string | null = null;
  /** Identifies the file created at `partialPath`. By the time it is to be removed, the path may lead to another. */
  private readonly partialId: string;
  /** The existing regular file that this output replaces, if any. */
  private readonly replaced: Stats | undefined;
  /** The path that the temporary file is renamed to, in the few cases where it is not copied. */
  private renamesTo: string | null = null;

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
      if (!existing) this.partialPath = followLinks(name) ?? name;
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
   */
  finishWriting(syncs = false): void {
    const { fd, options, replaced } = this;
    if (fd < 0) return;
    const isFinalFile = replaced ? this.renamesTo !== null : this.partialPath !== null;
    if (isFinalFile && options.original) copyAttributes(fd, options.original, options.warn);
    else if (isFinalFile && replaced) copyAccess(fd, replaced);
    this.fd = -1;
    withErrorContext(`${this.name}: Error closing output file`, () => {
      if (syncs && isFinalFile) syncFile(fd);
      closeSync(fd);
    });
  }

  /**
   * Completes the output after `finishWriting`, and replaces the existing file if there is one. With `syncs`, it waits
   * until the file's name is on the disk. After this, `discard` does nothing.
   */
  commit(syncs: boolean): void {
    const { name, partialPath, replaced } = this;
    if (!partialPath) return;
    withErrorContext(`${name}: Can't ${replaced ? 'replace' : 'sync'} output file`, () => {
      if (replaced && !this.renameTempFile(partialPath)) this.copyTempFile(partialPath);
      else if (syncs) syncDirectory(dirname(partialPath));
    });
    this.partialPath = null;
  }

  /** Removes what was written, unless it has been committed. */
  discard(): void {
    const path = this.partialPath;
    this.partialPath = null;
    if (!path || statIfAny(path)?.id !== this.partialId) return;
    withErrorContext(`${path}: Can't remove partial output`, () => unlinkSync(path));
  }

  /** Opens the temporary file that holds the data until it replaces an existing file. */
  private openTempFile({ uid, nlink }: Stats): void {
    const { original, isNamedByUser } = this.options;
    const target = followLinks(this.name);
    // Only a file's owner can set its mode, so a private input's data would not stay private in another's file. But a
    // file that the user has named keeps its owner, and a hard link its other names.
    const isAnothers = ![0, uid, undefined].includes(process.geteuid?.());
    const isPrivate = original && !(original.mode & constants.S_IROTH);
    const mustKeepInode = isNamedByUser || nlink !== 1;
    if (isRunning(this.name) || (isAnothers && isPrivate && !mustKeepInode)) this.renamesTo = target;
    ({ fd: this.fd, path: this.partialPath } = createTempFile(dirname(target ?? this.name)));
  }

  /** Returns whether the temporary file was to be renamed, and could be. */
  private renameTempFile(path: string): boolean {
    const { renamesTo } = this;
    // A rename cannot replace a mount point, or another user's file in a sticky directory, but writing to it works.
    return renamesTo !== null && succeeds(() => renameSync(path, renamesTo));
  }

  /** Copies the temporary file into the existing file, and removes it. */
  private copyTempFile(path: string): void {
    closeAfter(openSync(path, 'r'), (fd) => overwrite(this.name, fd, this.options.original, this.options.warn));
    unlinkSync(path);
  }
}
