import { type DecoderWindow, StopReason } from '../codec/decode/index.js';
import { CORRUPTION_MESSAGES } from '../polling/decoder-engine.js';
import { Errno } from '../polling/errno.js';
import type { Failure } from '../polling/failure.js';

export function corruptData(cause: string): Failure {
  return { errno: Errno.DataError, cause: `corrupt data: ${cause}` };
}

/** The error for a stop that no sound .lzma stream or LZMA2 chunk has there. `dictionarySize` is the header's. */
export function failureFromStop(stop: StopReason, window: DecoderWindow, dictionarySize: number): Failure {
  const kept = window.dictionarySize;
  if (stop === StopReason.BeyondDictionary && kept < dictionarySize && (window.wrap || window.position) > kept) {
    return { errno: Errno.MemError, cause: `a match reaches back over ${kept} bytes, the most that can be kept` };
  }
  return corruptData(
    stop === StopReason.UncleanEnd
      ? 'the range coder does not end at 0'
      : (CORRUPTION_MESSAGES[stop] ?? 'unexpected marker'),
  );
}
