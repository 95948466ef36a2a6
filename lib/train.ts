export { type TrainOptions, trainPreset } from './train/train-preset.js';
