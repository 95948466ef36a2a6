/**
 * One block of memory that every stream of a direction takes turns in.
 *
 * A JIT compiles a typed array held in a module constant to a fixed address and length, which makes
 * the bit loops much quicker than with an array per stream. So each stream keeps its model in a
 * slot of its own, which is copied in when its turn comes. Coding is synchronous and calls no user
 * code, so turns never overlap; a stream that runs alone copies nothing.
 */
export class Workspace {
  /** The state of the stream that entered last. */
  readonly live: Uint8Array<ArrayBuffer>;
  /** That stream's slot, which is out of date until another stream enters. */
  private owner: Uint8Array | null = null;

  /** The view that `copyTo` used last. */
  private part: Uint8Array;

  constructor(byteLength: number) {
    this.part = this.live = new Uint8Array(new ArrayBuffer(byteLength));
  }

  /** Storage for one stream's state, which may be only the first part of the block. */
  createSaveArea(byteLength = this.live.length): Uint8Array {
    return new Uint8Array(byteLength);
  }

  /** Makes `saveArea` the live state. */
  enter(saveArea: Uint8Array): void {
    if (saveArea === this.owner) return;
    if (this.owner) this.copyTo(this.owner);
    this.live.set(saveArea);
    this.owner = saveArea;
  }

  /** Copies as much of the live state as `saveArea` holds. */
  copyTo(saveArea: Uint8Array): void {
    if (this.part.length !== saveArea.length) this.part = this.live.subarray(0, saveArea.length);
    saveArea.set(this.part);
  }

  /** Brings a slot up to date, for use elsewhere. */
  leave(saveArea: Uint8Array): void {
    if (saveArea === this.owner) this.copyTo(saveArea);
    this.release(saveArea);
  }

  /** Forgets a slot that will not be used again. */
  release(saveArea: Uint8Array): void {
    if (saveArea === this.owner) this.owner = null;
  }
}
