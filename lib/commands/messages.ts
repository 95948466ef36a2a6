import { writeSync } from 'node:fs';

const PROGRESS_MILLISECONDS = 200;

/** A command's standard error: its messages, and a line of progress that the next message replaces. */
export class Messages {
  /** Whether progress is shown. Standard error must then be a terminal. */
  showsProgress = false;
  private progressTime = 0;
  private progressWidth = 0;

  /** A `verbosity` under 0 means no messages at all. */
  constructor(
    readonly programName: string,
    private readonly settings: { readonly verbosity: number },
  ) {}

  /** Prints an error or a warning after the program's name, unless `-q` was given. */
  error(message: string): void {
    if (this.settings.verbosity >= 0) this.print(`${this.programName}: ${message}\n`);
  }

  /** Prints a warning about a file. */
  warn(label: string, text: string): void {
    this.error(`${label}: warning: ${text}.`);
  }

  /** Shows the text that `describe` gives, a few times a second at most. */
  progress(describe: () => string): void {
    if (!this.showsProgress || Date.now() - this.progressTime < PROGRESS_MILLISECONDS) return;
    this.progressTime = Date.now();
    const text = describe();
    this.print(`${text}\r`);
    this.progressWidth = text.length;
  }

  /** Prints `text` as it is, at any verbosity. */
  print(text: string): void {
    const eraser = this.progressWidth > 0 ? `${' '.repeat(this.progressWidth)}\r` : '';
    this.progressWidth = 0;
    try {
      writeSync(2, eraser + text);
    } catch {
      // There is nowhere left to report this, and the work itself is unharmed.
    }
  }
}
