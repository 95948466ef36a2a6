import { Status } from './failure.js';
import type { Messages } from './messages.js';
import { OutputFile, type OutputRules, statIfAny } from './output.js';
import { handleSignals } from './waiting.js';

const SIGNALS = ['SIGHUP', 'SIGINT', 'SIGTERM'];

/** The file that a command is writing. Until it is committed, a signal removes it and ends the process. */
export class PendingOutput {
  file: OutputFile | null = null;
  private catchesSignals = false;

  constructor(private readonly messages: Messages) {}

  open(name: string, rules: OutputRules): OutputFile {
    this.catchSignals(statIfAny(name)?.isFile() ?? true);
    return (this.file = new OutputFile(name, rules));
  }

  /** Ctrl-C also ends the program that feeds us, which looks like the end of the input. So signals go first. */
  async commit(): Promise<void> {
    if (!this.file) return;
    await handleSignals();
    this.file.commit();
    this.file = null;
  }

  /** Removes the file, unless it has been committed. */
  discard(): void {
    this.file?.discard();
  }

  /** Only a regular file needs removing. Other output may block, so there a signal must end the process itself. */
  catchSignals(isWanted: boolean): void {
    if (isWanted === this.catchesSignals) return;
    this.catchesSignals = isWanted;
    for (const signal of SIGNALS) process[isWanted ? 'on' : 'off'](signal, this.quit);
  }

  private readonly quit = (signal: string): void => {
    this.messages.error(`${signal} caught, quitting.`);
    try {
      this.discard();
    } finally {
      process.exit(Status.Environment);
    }
  };
}
