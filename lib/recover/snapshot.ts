import type { LzmaDecoder } from '../codec/decode/index.js';

/** A snapshot of a decoder's state. It refers to the dictionary in the window, and holds no copy of it. */
export interface DecoderSnapshot {
  readonly model: Uint8Array;
  readonly position: number;
  readonly wrap: number;
  readonly rangeStarted: boolean;
}

export function takeSnapshot(lzma: LzmaDecoder): DecoderSnapshot {
  const { position, wrap } = lzma.window;
  return { model: lzma.modelBytes().slice(), position, wrap, rangeStarted: lzma.rangeStarted };
}

/**
 * Goes back to a snapshot that the current state descends from, which invalidates any later snapshots. The window must
 * still hold its dictionary: no more than the dictionary size plus `rewindSize` may lie between the start of that and
 * the furthest byte decoded.
 */
export function rewindTo(lzma: LzmaDecoder, { model, position, wrap, rangeStarted }: DecoderSnapshot): void {
  lzma.window.rewind(position, wrap);
  lzma.modelBytes().set(model);
  lzma.rangeStarted = rangeStarted;
}
