// The states of `MessageEncoder` and `MessageDecoder`.
import { LZIP_PROPERTIES } from '../codec/properties.js';
import { MemberHeader, roundToValidSize } from '../lzip/header.js';
import type { CompactDecoder } from '../messages/compact-decoder.js';
import type { CompactEncoder } from '../messages/compact-encoder.js';
import { UNLIMITED_RUN } from '../messages/compact-frame.js';
import type { LzlibDecoder } from '../messages/lzlib-decoder.js';
import type { LzlibEncoder } from '../messages/lzlib-encoder.js';
import { checkAgreement, checkLimit, checkPreset, type CoderAccess, lzmaOf } from './access.js';
import { loadLzma } from './codec.js';
import { checkPossible, StateKind } from './format.js';
import { accessDecoder, describeMember, lzmaOfMember, resumeMember } from './lzip.js';

/**
 * Serves both ends of compact frames. `dictionarySize` is the option's effective value, and `maxDictionarySize` a
 * decoder's limit.
 */
export function accessCompactFrames(
  codec: CompactEncoder | CompactDecoder,
  fingerprint: string,
  dictionarySize: number,
  maxDictionarySize = Infinity,
): CoderAccess {
  const { lzma, isFresh } = codec;
  const { checksum, independent, preset } = codec.settings;
  // Once the other options agree, only the preset can make the fingerprints differ.
  const presetId = parseInt(fingerprint.slice(-12), 16);
  const isAtStart = isFresh || independent;
  return {
    kind: StateKind.CompactFrames,
    lzma,
    properties: preset.properties,
    needsLzma: !independent,
    isNew: isAtStart,
    fields: { checksum, independent, presetId, dictionarySize, nextPart: +!isAtStart, range: 0, code: 0 },
    restore(state) {
      checkAgreement('checksum', state.checksum, checksum);
      checkAgreement('independent', state.independent, independent);
      checkAgreement('dictionarySize', state.dictionarySize, dictionarySize);
      checkPreset(state, presetId);
      if (state.nextPart === 0 || independent) return;
      checkLimit(state.historySize, maxDictionarySize);
      const saved = lzmaOf(state, preset.properties);
      loadLzma(lzma, { ...saved, dictionarySize: Math.min(dictionarySize, maxDictionarySize) });
      codec.isFresh = false;
    },
  };
}

export function accessLzlibEncoder(codec: LzlibEncoder): CoderAccess {
  const { lzma, hasHeader } = codec;
  // The codec counts the next run's leading zero, which has not been sent.
  const sentSize = hasHeader ? MemberHeader.Size + lzma.outputSize - 1 : 0;
  return {
    kind: StateKind.LzlibFrameEncoder,
    lzma,
    properties: LZIP_PROPERTIES,
    needsLzma: true,
    isNew: !hasHeader,
    fields: { ...describeMember(lzma, codec.crc, codec.dataSize, sentSize), nextPart: +hasHeader },
    restore(state) {
      checkAgreement('dictionarySize', state.dictionarySize, lzma.window.dictionarySize);
      if (state.nextPart === 0) return;
      const saved = lzmaOfMember(state);
      lzma.startRun(UNLIMITED_RUN);
      resumeMember(lzma, saved, state);
      codec.hasHeader = true;
      codec.dataSize = state.memberData;
      codec.crc = state.dataCrc | 0;
    },
  };
}

export function accessLzlibDecoder({ engine, limits }: LzlibDecoder): CoderAccess {
  const access = accessDecoder(engine);
  return {
    ...access,
    kind: StateKind.LzlibFrameDecoder,
    restore(state) {
      checkPossible(!state.finishing && state.inputSize + state.unread === 0, 'its waiting input');
      checkLimit(state.dictionarySize, roundToValidSize(limits.dictionarySize), 'dictionarySize');
      access.restore(state);
    },
  };
}
