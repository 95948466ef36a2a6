import type { EmbeddedBinary } from './modules.js';

/** Returns the module that the build has compiled from kernel/encoder.ts. */
export declare function encoderBinary(): EmbeddedBinary;
