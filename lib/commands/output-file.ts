// The one way in which the commands write a user's file.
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
import { attempt, codeOf, reasonOf, SkippedFile } from './errors.js';
import { isSameFile, refuseSameFile, statIfAny, writeFully } from './sink.js';
import { overwrite } from './overwrite.js';

/** How an output file is made. */
export interface OutputFileOptions {
  readonly force: boolean;
  /** The files that must not be written over. */
  readonly inputs: Stats[];
  /** The file whose mode, times and owner to carry over. Without it, a replaced file keeps its mode and owner. */
  readonly original?: Stats | undefined;
}

/** Throws if the file may not be written. */
export function checkOutput(name: string, { force, inputs }: OutputFileOptions): void {
  refuseSameFile(name, inputs, name);
  if (!force && statIfAny(name)) throw existsError(name);
}

function existsError(name: string): SkippedFile {
  return new SkippedFile(`${name}: Output file already exists; use -f to overwrite it.`);
}

/** A temporary file for reading and writing, which vanishes with its descriptor. */
export function openNamelessFile(): number {
  const folder = mkdtempSync(join(tmpdir(), 'lzlib-ts-'));
  try {
    return openSync(join(folder, 'data'), 'wx+', 0o600);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

let draftCount = 0;

/**
 * An output file, which is partial until `commit`. A regular file that it replaces stays as it is until then: the data
 * goes to a draft beside it, which is renamed. Where that cannot be, the draft has no name, and is copied in.
 */
export class OutputFile {
  fd = -1;
  /** What to remove if the output fails. A device or a FIFO never is. */
  private partialPath: string | null = null;
  /** The file that was made there. By the time it is to be removed, the path may lead to another. */
  private readonly partialStats: Stats;
  private readonly replaced: Stats | undefined;
  /** Where a named draft goes in the end. */
  private target: string | null = null;

  /** Throws a SkippedFile if it cannot be made. */
  constructor(
    readonly name: string,
    private readonly rules: OutputFileOptions,
  ) {
    checkOutput(name, rules);
    const existing = statIfAny(name);
    this.replaced = existing?.isFile() ? existing : undefined;
    try {
      if (this.replaced) this.openDraft(this.replaced);
      // A private file's data stays private until its mode has been copied.
      else this.fd = openSync(name, rules.force ? 'w' : 'wx', rules.original ? 0o600 : 0o666);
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

  /** Says that all has been written, and gives up the descriptor unless the data still depends on it. */
  seal(): void {
    const { fd, name, replaced, rules } = this;
    if (fd < 0 || (replaced && !this.target)) return;
    if (rules.original && this.partialPath) copyAttributes(fd, rules.original);
    else if (replaced) copyAccess(fd, replaced);
    this.fd = -1;
    attempt(`${name}: Error closing output file`, () => closeSync(fd));
  }

  /** Makes the output whole. */
  commit(): void {
    this.seal();
    const { partialPath, target } = this;
    attempt(`${this.name}: Can't replace output file`, () => {
      if (partialPath && target) this.renameDraft(partialPath, target);
      else if (this.replaced) this.copyDraft(this.fd);
    });
    this.partialPath = null;
  }

  /** Removes what was written, unless it has been committed. */
  discard(): void {
    const path = this.partialPath;
    this.partialPath = null;
    if (!path || !isSameFile(statIfAny(path), this.partialStats)) return;
    attempt(`${path}: Can't remove partial output`, () => rmSync(path, { force: true }));
  }

  private openDraft(replaced: Stats): void {
    // A rename would replace a read-only file too.
    accessSync(this.name, constants.W_OK);
    // Renaming would part a file from its other names, and from whoever holds it open as /dev/stdout.
    const mayRename = replaced.nlink === 1 && !/^\/(dev\/(std|fd\/)|proc\/)/.test(this.name);
    if (mayRename && this.openNamedDraft(replaced)) return;
    closeSync(openSync(this.name, constants.O_WRONLY));
    this.fd = openNamelessFile();
  }

  /** Returns false if there can be no file beside the replaced one that has its owner and group. */
  private openNamedDraft(replaced: Stats): boolean {
    const target = realpathSync(this.name);
    const path = join(dirname(target), `.lzlib-ts-${process.pid}-${++draftCount}`);
    let fd: number;
    try {
      fd = openSync(path, 'wx', 0o600);
    } catch {
      // The folder may be closed to us, and the file still open.
      return false;
    }
    const { uid, gid } = fstatSync(fd);
    if ((uid === replaced.uid && gid === replaced.gid) || copyOwner(fd, replaced)) {
      [this.fd, this.partialPath, this.target] = [fd, path, target];
      return true;
    }
    closeSync(fd);
    rmSync(path);
    return false;
  }

  private renameDraft(path: string, target: string): void {
    try {
      renameSync(path, target);
    } catch {
      // A file that is mounted alone, or is another's in a sticky folder, can only be written to.
      this.copyDraft(openSync(path, 'r'));
      rmSync(path);
    }
  }

  private copyDraft(draft: number): void {
    try {
      overwrite(this.name, draft, this.rules.original);
    } finally {
      closeSync(draft);
    }
  }
}
