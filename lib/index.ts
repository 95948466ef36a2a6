export type { Coder } from './coder.js';
export { Decoder, type DecoderOptions } from './decoder.js';
export { Encoder } from './encoder.js';
export type { EncoderOptions } from './encoder-settings.js';
export { Errno } from './errno.js';
