// The failures for corrupt LZMA data, shared by the .lzma and LZMA2 decoders.
import { type DecoderWindow, StopReason } from '../codec/decode/index.js';
import { CORRUPTION_MESSAGES } from '../polling/decoder-engine.js';
import { Errno } from '../polling/errno.js';
import type { Failure } from '../polling/failure.js';

export function corruptData(cause: string): Failure {
  return { errno: Errno.DataError, cause: `corrupt data: ${cause}` };
}

/**
 * Returns the failure for a stop reason that a valid .lzma stream or LZMA2 chunk would not produce at this point.
 * `dictionarySize` is the size that the header declares.
 */
export function failureFromStop(stop: StopReason, window: DecoderWindow, dictionarySize: number): Failure {
  const keptSize = window.dictionarySize;
  // The window caps its dictionary, so it can keep less than the header declares. Once more data than that has been
  // decoded, a match that reaches beyond the window may be valid, and is reported as a memory limit.
  const hasLostData = keptSize < dictionarySize && (window.wrap || window.position) > keptSize;
  if (stop === StopReason.BeyondDictionary && hasLostData)
    return { errno: Errno.MemError, cause: `a match reaches back over ${keptSize} bytes, the most that can be kept` };
  if (stop === StopReason.UncleanEnd) return corruptData('the range coder does not end at 0');
  return corruptData(CORRUPTION_MESSAGES[stop] ?? 'unexpected marker');
}
