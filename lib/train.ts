export { type TrainOptions, trainPreset } from './train/train-preset.js';
export type { Bytes } from './polling/bytes.js';
export { LzipError } from './polling/lzip-error.js';
