// The states of lzip's `Encoder` and `Decoder`.
import { type LzmaEncoder, MessageSearch } from '../codec/encode/index.js';
import type { LzmaState } from '../codec/lzma-state.js';
import { LZIP_PROPERTIES } from '../codec/properties.js';
import { type LzipDecoderEngine, LzipField } from '../lzip/decoder-engine.js';
import type { LzipEncoderEngine } from '../lzip/encoder-engine.js';
import type { Encoder } from '../lzip/encoder.js';
import { MemberHeader, roundToValidSize } from '../lzip/header.js';
import { Trailer } from '../lzip/trailer.js';
import { MemberState } from '../polling/encoder-engine.js';
import { checkAgreement, checkLimit, type CoderAccess, describeDecoder, lzmaOf, restoreDecoder } from './access.js';
import { loadLzma } from './codec.js';
import { checkPossible, type SavedState, StateKind } from './format.js';

/** What it takes to end a member after a flush: the run's leading zero, a marker, the range's bytes and the trailer. */
const ENDING_SIZE = 21 + Trailer.Size;

export function accessDecoder(engine: LzipDecoderEngine): CoderAccess {
  const { nextField, version, dictionarySize, crc } = engine;
  return {
    ...describeDecoder(engine, { nextPart: nextField, memberVersion: version, dictionarySize, dataCrc: crc >>> 0 }),
    kind: StateKind.Decoder,
    properties: LZIP_PROPERTIES,
    needsLzma: nextField === LzipField.Data || engine.output.unread > 0,
    mayUseWasm: engine.mayUseWasm,
    restore: (state) => restoreLzipDecoder(engine, state),
  };
}

function restoreLzipDecoder(engine: LzipDecoderEngine, state: SavedState): void {
  const { nextPart, memberVersion, dictionarySize } = state;
  const { maxDictionarySize, outputLimit } = engine.limits;
  checkPossible(nextPart !== LzipField.Search || !state.finishing, 'its waiting input');
  if (nextPart >= LzipField.Data && memberVersion === 0) checkAgreement('legacy', true, engine.legacy);
  if (outputLimit) checkLimit(state.totalData - state.unread, outputLimit.size, outputLimit.name);
  if (state.lzma || nextPart === LzipField.Data) {
    checkLimit(dictionarySize, maxDictionarySize);
    loadLzma(engine.lzma, lzmaOf(state, LZIP_PROPERTIES), engine.mayUseWasm);
  }
  restoreDecoder(engine, state);
  engine.nextField = nextPart;
  engine.version = memberVersion;
  engine.dictionarySize = dictionarySize;
  engine.crc = state.dataCrc | 0;
}

export function accessEncoder(encoder: Encoder, engine: LzipEncoderEngine): CoderAccess {
  const { lzma, finishing } = engine;
  // Only a flush, or the end of a member, leaves no input in the window.
  const isDrained = !engine.hasWork() && lzma.heldSize() === 0;
  return {
    kind: StateKind.Encoder,
    lzma,
    properties: LZIP_PROPERTIES,
    needsLzma: true,
    savePoint: isDrained ? undefined : 'once a sync flush or a member has been read out, with no input waiting',
    isNew: encoder.writtenSize + engine.previousMembersOut + engine.memberRead === 0 && !finishing,
    fields: {
      ...describeMember(lzma, engine.crc, engine.memberIn, engine.memberRead),
      totalData: engine.totalInSize(),
      totalCompressed: engine.totalOutSize(),
      finishing,
      memberEnded: engine.memberFinished(),
    },
    queues: [engine.output],
    restore(state) {
      encoder.engine = restoredEngine(engine, state);
      encoder.writtenSize = state.totalData;
      engine.release();
    },
  };
}

/** Returns a new engine with the settings of `engine`, but with the state's dictionary size. */
function restoredEngine(engine: LzipEncoderEngine, state: SavedState): LzipEncoderEngine {
  const { dictionarySize, memberData, memberCompressed, memberEnded, finishing } = state;
  const { settings } = engine;
  const saved = lzmaOfMember(state);
  checkPossible(memberEnded || !finishing, 'its flags');
  checkLimit(dictionarySize, settings.maxDictionarySize);
  checkLimit(state.totalData, settings.dataSize, 'size');
  if (!memberEnded) checkLimit(memberCompressed + ENDING_SIZE, settings.memberSize, 'memberSize');
  // The fast variant has only one dictionary size. The class is not imported, so that a decoder's bundle lacks it.
  const fast = settings.fast && dictionarySize === settings.dictionarySize;
  const restored = new (engine.constructor as typeof LzipEncoderEngine)({ ...settings, dictionarySize, fast });
  resumeMember(restored.lzma, saved, state);
  // The header has been sent. In an open member, the run's leading zero stays, since a carry may change it.
  restored.output.start = memberEnded ? restored.output.end : MemberHeader.Size;
  restored.lzma.carrySize = restored.output.length;
  restored.memberState = memberEnded ? MemberState.Ended : MemberState.Open;
  restored.finishing = finishing;
  restored.isStreamed = true;
  restored.crc = state.dataCrc | 0;
  restored.memberIn = memberData;
  restored.memberRead = memberCompressed;
  restored.previousMembersIn = state.totalData - memberData;
  restored.previousMembersOut = state.totalCompressed - memberCompressed;
  return restored;
}

// An `Encoder` shares the rest with the encoder of lzlib frames.

/** Returns the fields for a member of which `memberCompressed` bytes have been output. */
export function describeMember(lzma: LzmaEncoder, crc: number, memberData: number, memberCompressed: number) {
  const { dictionarySize } = lzma.window;
  const hasShortMessages = lzma.messageSearch !== MessageSearch.None;
  const totals = { totalData: memberData, totalCompressed: memberCompressed };
  return { dictionarySize, hasShortMessages, dataCrc: crc >>> 0, memberData, memberCompressed, ...totals };
}

/** Returns the codec's state for a member whose header has been output. Throws a LzipError if that is not valid. */
export function lzmaOfMember(state: SavedState): LzmaState {
  const { dictionarySize, memberData, historySize } = state;
  checkPossible(roundToValidSize(dictionarySize) === dictionarySize, 'its dictionary size');
  checkPossible(state.memberCompressed >= MemberHeader.Size, 'its counters');
  // A match that reached before the member's start would make it unreadable.
  checkPossible(historySize <= (state.memberEnded ? 0 : memberData), 'its history');
  return lzmaOf(state, LZIP_PROPERTIES);
}

/** Makes an encoder whose run has just started continue a member after a sync flush. */
export function resumeMember(lzma: LzmaEncoder, saved: LzmaState, state: SavedState): void {
  lzma.messageSearch = state.hasShortMessages ? MessageSearch.LikeLzlib : MessageSearch.None;
  loadLzma(lzma, saved);
  lzma.outputSize += state.memberCompressed - MemberHeader.Size;
}
