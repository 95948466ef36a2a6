import { join } from '../polling/bytes.js';
import { type Pump, Then } from './pump.js';

/** Runs a whole input through a pump, and closes that. */
export function pourAll(bytes: Uint8Array, pump: Pump): Uint8Array<ArrayBuffer> {
  try {
    const chunks = [...pump.pour(bytes, Then.End)].filter((chunk) => chunk.length > 0);
    return chunks.length === 1 ? chunks[0] : join(chunks);
  } finally {
    pump.close();
  }
}
