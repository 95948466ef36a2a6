/**
 * One block of memory that holds the live state of whichever stream is being coded. All encoders share one, as do all
 * decoders.
 *
 * A JIT compiles a typed array held in a module constant to a fixed address and length, which makes the bit loops much
 * faster than with an array per stream. So each stream keeps its state in a save area of its own, which is copied in
 * when its turn comes. Coding is synchronous and calls no user code, so turns never overlap. A stream that runs alone
 * copies nothing. A save area may be shorter than the workspace, and then covers only its start.
 */
export class Workspace {
  /** The state of the stream that entered last. */
  readonly live: Uint8Array<ArrayBuffer>;
  /** That stream's save area, which is out of date until another stream enters. */
  private owner: Uint8Array | null = null;

  /** The view of the start of `live` that `copyTo` used last, kept so that it need not be created again. */
  private liveView: Uint8Array;

  constructor(byteLength: number) {
    this.liveView = this.live = new Uint8Array(new ArrayBuffer(byteLength));
  }

  /** Makes `saveArea` the live state, after saving the state of the previous stream. */
  enter(saveArea: Uint8Array): void {
    if (saveArea === this.owner) return;
    if (this.owner) this.copyTo(this.owner);
    this.live.set(saveArea);
    this.owner = saveArea;
  }

  /** Copies as much of the live state as fits into `saveArea`. */
  copyTo(saveArea: Uint8Array): void {
    if (this.liveView.length !== saveArea.length) this.liveView = this.live.subarray(0, saveArea.length);
    saveArea.set(this.liveView);
  }

  /** Brings `saveArea` up to date and detaches it, so that it can be used outside the workspace. */
  saveAndRelease(saveArea: Uint8Array): void {
    if (saveArea === this.owner) this.copyTo(saveArea);
    this.release(saveArea);
  }

  /** Detaches `saveArea` without updating it, for a stream that will not be used again. */
  release(saveArea: Uint8Array): void {
    if (saveArea === this.owner) this.owner = null;
  }
}
