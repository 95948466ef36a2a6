import type { FilterOption } from '../../filters/options.js';
import type { EncoderOptions } from '../../lzip/encoder-settings.js';
import type { PropertyOptions } from '../../lzma/properties.js';
import type { Format } from '../../polling/format.js';
import type { CheckName } from '../../xz/check-kinds.js';

/** The settings that an `lzip-ts` command line selects. */
export interface LzipSettings {
  operation: 'compress' | 'decompress' | 'test' | 'list' | 'help' | 'version';
  /** The input names. `-` is standard input, and appears at most once. */
  files: string[];
  /** One file for all output, or `-` for standard output. */
  output?: string;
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
  /** From -1, for no messages at all, to 4. */
  verbosity: number;
  toStdout?: boolean;
  force?: boolean;
  keep?: boolean;
  recompress?: boolean;
  trailingError?: boolean;
  looseTrailing?: boolean;
  legacy?: boolean;
}
