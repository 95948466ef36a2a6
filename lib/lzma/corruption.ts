import { type DecoderWindow, Stop } from '../codec/decode/index.js';
import { DAMAGE } from '../polling/decoder-engine.js';
import { Errno } from '../polling/errno.js';
import type { Failure } from '../polling/failure.js';

export function corruptData(cause: string): Failure {
  return { errno: Errno.DataError, cause: `corrupt data: ${cause}` };
}

/** The error for a stop that no sound .lzma stream or LZMA2 chunk has there. `dictionarySize` is the header's. */
export function failureFromStop(stop: Stop, window: DecoderWindow, dictionarySize: number): Failure {
  const kept = window.dictionarySize;
  if (stop === Stop.BeyondDictionary && kept < dictionarySize && (window.wrap || window.position) > kept) {
    return { errno: Errno.MemError, cause: `a match reaches back over ${kept} bytes, the most that can be kept` };
  }
  return corruptData(
    stop === Stop.UncleanEnd ? 'the range coder does not end at 0' : (DAMAGE[stop] ?? 'unexpected marker'),
  );
}
