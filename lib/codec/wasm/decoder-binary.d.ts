import type { EmbeddedBinary } from './modules.js';

/** Returns the module that the build has compiled from kernel/decoder.ts. */
export declare function decoderBinary(): EmbeddedBinary;
