import { EncoderRegister, encoderRegisters } from './range-encoder.js';

/**
 * Returns the four recent distances, newest first, of the encoder that last coded in JavaScript. Training needs them.
 */
export function recentDistances(): number[] {
  return [...encoderRegisters.subarray(EncoderRegister.Rep0, EncoderRegister.Rep3 + 1)];
}
