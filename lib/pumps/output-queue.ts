/** Hands output to a stream's reader, and makes the coding wait for a slow one. */
export class OutputQueue {
  private hasRoom = true;
  private isClosed = false;
  private wake = () => {};

  /** `deliver` gives false if there is no room for another chunk. */
  constructor(private readonly deliver: (chunk: Uint8Array<ArrayBuffer>) => boolean) {}

  readonly send = async (chunk: Uint8Array<ArrayBuffer>): Promise<void> => {
    if (chunk.length === 0) return;
    while (!this.hasRoom && !this.isClosed) await new Promise<void>((resolve) => (this.wake = resolve));
    // The reader may ask for more while `deliver` still runs.
    this.hasRoom = false;
    if (!this.isClosed && this.deliver(chunk)) this.hasRoom = true;
  };

  /** Says that the reader wants more. */
  resume(): void {
    this.hasRoom = true;
    this.wake();
  }

  /** From now on, output is dropped. */
  close(): void {
    this.isClosed = true;
    this.wake();
  }
}
