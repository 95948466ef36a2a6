// An .xz stream whose blocks are made apart, as by threads: `streamStart`, each piece's bytes in order, and `streamEnd`.
import { join } from '../polling/bytes.js';
import { LzipError } from '../polling/lzip-error.js';
import { failureFromException } from '../polling/polling-coder.js';
import { createBlockHeader } from './block-header.js';
import { createStreamEnd, type IndexRecord } from './block-index.js';
import { CHECKS } from './check-kinds.js';
import { BlockEngine } from './encoder-engine.js';
import { type EncoderOptions, type EncoderSettings, resolveEncoderOptions } from './encoder-settings.js';
import { createStreamHeader } from './stream-ends.js';

export type { IndexRecord };

/** One block, and what the index must say of it. */
export interface EncodedPiece {
  readonly bytes: Uint8Array<ArrayBuffer>;
  readonly record: IndexRecord;
}

/** The settings for the options, among them the dictionary's rounded size. Throws a RangeError for a bad one. */
export function pieceSettings(options?: EncoderOptions): EncoderSettings {
  const settings = resolveEncoderOptions(options);
  if (typeof settings === 'string') throw new RangeError(settings);
  return settings;
}

/** The stream's header. */
export function streamStart(options?: EncoderOptions): Uint8Array {
  return createStreamHeader(CHECKS[pieceSettings(options).check]);
}

/** The index and the footer. */
export function streamEnd(records: readonly IndexRecord[], options?: EncoderOptions): Uint8Array {
  return createStreamEnd(CHECKS[pieceSettings(options).check], records);
}

/** Compresses `data` to a block with its sizes in its header. A failed allocation is a LzipError. */
export function encodePiece(data: Uint8Array, options?: EncoderOptions): EncodedPiece {
  const settings = pieceSettings(options);
  let engine: BlockEngine | undefined;
  try {
    engine = new BlockEngine(settings);
    const body = encodeAll(engine, data);
    const [codedSize, dataSize] = [engine.chunks.size, data.length];
    const header = createBlockHeader(settings.dictionarySize, { codedSize, dataSize });
    return {
      bytes: join([header, ...body]),
      record: { unpaddedSize: header.length + codedSize + engine.checkKind.size, dataSize },
    };
  } catch (error) {
    const { errno, message } = failureFromException(error);
    throw new LzipError(message, errno, engine?.totalInSize() ?? 0);
  } finally {
    engine?.release();
  }
}

function encodeAll(engine: BlockEngine, data: Uint8Array): Uint8Array[] {
  const buffer = new Uint8Array(1 << 16);
  const output = [];
  for (let written = 0; !engine.finished();) {
    written += engine.write(data, written, data.length - written);
    if (written === data.length) engine.finish();
    const count = engine.read(buffer, 0, buffer.length);
    if (count > 0) output.push(buffer.slice(0, count));
  }
  return output;
}
