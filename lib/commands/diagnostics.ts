import { writeSync } from 'node:fs';

/** The shortest time between updates of the progress line. */
const PROGRESS_MILLISECONDS = 200;

/** Writes to a command's standard error: messages, and a progress line that the next message erases. */
export class Diagnostics {
  /** Whether progress is shown. Set it only if standard error is a terminal. */
  showsProgress = false;
  /** When the progress line was last printed. */
  private progressTime = 0;
  /** The length of the progress line on the screen, or 0 if there is none. */
  private progressWidth = 0;

  /** A negative `verbosity` suppresses errors and warnings. */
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

  /** Shows the text that `describe` returns as the progress line, at most a few times a second. */
  progress(describe: () => string): void {
    if (!this.showsProgress || Date.now() - this.progressTime < PROGRESS_MILLISECONDS) return;
    this.progressTime = Date.now();
    const text = describe();
    this.print(`${text}\r`);
    this.progressWidth = text.length;
  }

  /** Erases the progress line and prints `text` unchanged, at any verbosity. An empty `text` only erases. */
  print(text: string): void {
    const eraser = this.progressWidth > 0 ? `${' '.repeat(this.progressWidth)}\r` : '';
    this.progressWidth = 0;
    try {
      writeSync(2, eraser + text);
    } catch {
      // There is nowhere left to report this error, and it does not affect the command's output.
    }
  }
}
