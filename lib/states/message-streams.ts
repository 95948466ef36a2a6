// The states of `MessageStreamEncoder` and `MessageStreamDecoder`.
import { readLittleEndian } from '../lzip/trailer.js';
import { type MessageStreamDecoderEngine, MessageStreamField } from '../messages/stream/decoder-engine.js';
import type { MessageStreamEncoderEngine } from '../messages/stream/encoder-engine.js';
import { streamHeaderSize } from '../messages/stream/header.js';
import { END_MARK } from '../messages/stream/piece.js';
import {
  checkAgreement,
  checkLimit,
  checkPreset,
  type CoderAccess,
  describeDecoder,
  lzmaOf,
  restoreDecoder,
} from './access.js';
import { loadLzma } from './codec.js';
import { checkPossible, StateKind } from './format.js';

const SAVE_POINT = 'between messages, with all output read';

const presetIdOf = (hash: Uint8Array) => readLittleEndian(hash, 0, hash.length);

export function accessStreamEncoder(engine: MessageStreamEncoderEngine): CoderAccess {
  const { lzma, queue, output, memberIn, memberRead } = engine;
  const { checksum, dictionarySize, properties, presetHash } = engine.settings;
  const presetId = presetIdOf(presetHash);
  const isBetweenMessages = !queue.isOpen && !engine.finishing && !engine.canAdvance();
  // The header goes out with the first message, so it may still be waiting.
  const isNew = isBetweenMessages && memberRead === 0 && output.length === streamHeaderSize(engine.settings);
  const nextPart = isNew ? MessageStreamField.StreamHeader : MessageStreamField.PieceHeader;
  return {
    kind: StateKind.MessageStream,
    lzma,
    properties,
    needsLzma: true,
    savePoint: isNew || (isBetweenMessages && output.length === 0) ? undefined : `${SAVE_POINT}, and before finish`,
    isNew,
    fields: { checksum, presetId, dictionarySize, nextPart, totalData: memberIn, totalCompressed: memberRead },
    queues: [queue, output],
    restore(state) {
      checkPreset(state, presetId);
      if (state.lzma) {
        checkAgreement('checksum', state.checksum, checksum);
        checkAgreement('dictionarySize', state.dictionarySize, dictionarySize);
      }
      if (state.nextPart === MessageStreamField.StreamHeader) return;
      // The encoder goes on from before a decoder's end mark.
      const sentSize = state.totalCompressed - (state.nextPart === MessageStreamField.Ended ? END_MARK.length : 0);
      checkPossible(sentSize >= output.length, 'its counters');
      loadLzma(lzma, lzmaOf(state, properties));
      output.start = output.end;
      engine.memberIn = state.totalData;
      engine.memberRead = sentSize;
    },
  };
}

export function accessStreamDecoder(engine: MessageStreamDecoderEngine): CoderAccess {
  const { lzma, nextField, hasChecksum, settings } = engine;
  const { properties } = settings.preset;
  const presetId = presetIdOf(settings.presetHash);
  const isBetweenMessages = (!engine.piece || engine.memberEnded) && engine.output.unread === 0;
  const { dictionarySize } = lzma.window;
  return {
    ...describeDecoder(engine, {
      checksum: hasChecksum,
      presetId,
      dictionarySize,
      nextPart: nextField,
      range: 0,
      code: 0,
    }),
    kind: StateKind.MessageStream,
    properties,
    needsLzma: nextField !== MessageStreamField.StreamHeader,
    savePoint: isBetweenMessages ? undefined : SAVE_POINT,
    queues: [engine.input, engine.payload],
    restore(state) {
      checkPreset(state, presetId);
      checkPossible(state.nextPart <= MessageStreamField.Ended && state.unread === 0, 'its flags');
      if (state.nextPart !== MessageStreamField.StreamHeader) {
        // A decoder's `checksum` only requires them.
        if (settings.checksum) checkAgreement('checksum', state.checksum, true);
        checkLimit(state.dictionarySize, settings.maxDictionarySize);
        loadLzma(lzma, lzmaOf(state, properties));
      }
      restoreDecoder(engine, state);
      engine.nextField = state.nextPart;
      engine.hasChecksum = state.checksum;
    },
  };
}
