import type { FilterOption } from '../../filters/options.js';
import type { EncoderOptions } from '../../lzip/encoder-settings.js';
import type { PropertyOptions } from '../../lzma/properties.js';
import type { Format } from '../../polling/format.js';
import type { CheckName } from '../../xz/check-kinds.js';
import type { CommonSettings } from '../arguments.js';

/** The settings that an `lzip-ts` command line selects. */
export interface LzipSettings extends CommonSettings {
  operation: 'compress' | 'decompress' | 'test' | 'list';
  encoder: Pick<EncoderOptions, 'level' | 'dictionarySize' | 'matchLenLimit'>;
  /** The LZMA properties lc, lp and pb, for .xz and .lzma. */
  properties: PropertyOptions;
  /** The options that apply only to .xz. */
  xz: { check?: CheckName; blockSize?: number; filters?: FilterOption[] };
  format: Format | 'auto';
  /** Whether `--format` was given. */
  hasFormat?: boolean;
  /** How many worker threads to use. With 0, all coding is done on the main thread. */
  threads: number;
  /** The uncompressed bytes in each piece that a worker compresses (`-B`). */
  pieceSize?: number;
  memberSize: number;
  volumeSize: number;
  keep?: boolean;
  recompress?: boolean;
  trailingError?: boolean;
  looseTrailing?: boolean;
  legacy?: boolean;
}
