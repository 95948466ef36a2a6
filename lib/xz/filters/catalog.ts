import { hex, readUint32 } from '../fields.js';
import { Arm64Filter } from './arm64.js';
import { DeltaFilter } from './delta.js';
import type { Filter } from './filter.js';
import { X86Filter } from './x86.js';

export const enum FilterId {
  Delta = 0x03,
  X86 = 0x04,
  Arm64 = 0x0a,
  Lzma2 = 0x21,
}

const NAMES: Partial<Record<number, string>> = {
  [FilterId.Delta]: 'delta',
  [FilterId.X86]: 'x86',
  0x05: 'PowerPC',
  0x06: 'IA-64',
  0x07: 'ARM',
  0x08: 'ARM-Thumb',
  0x09: 'SPARC',
  [FilterId.Arm64]: 'ARM64',
  0x0b: 'RISC-V',
  [FilterId.Lzma2]: 'LZMA2',
};

/** Names a filter in a message. */
export function describeFilter(id: number): string {
  const name = NAMES[id];
  if (name) return `the ${name} filter`;
  return Number.isSafeInteger(id) ? `filter 0x${hex(id)}` : 'a filter with a custom or reserved ID';
}

/** A filter that stands before LZMA2 in a block's header, or what is wrong with it. */
export function createFilter(id: number, properties: Uint8Array): Filter | string {
  const name = describeFilter(id);
  const badSize = `corrupt block header: ${properties.length} bytes of properties for ${name}`;
  if (id === FilterId.Lzma2) return `corrupt block header: ${name} must be the last`;
  if (id === FilterId.Delta) return properties.length === 1 ? new DeltaFilter(properties[0] + 1) : badSize;
  if (id !== FilterId.X86 && id !== FilterId.Arm64) return `${name} is not supported`;
  if (properties.length !== 0 && properties.length !== 4) return badSize;
  const startOffset = properties.length > 0 ? readUint32(properties, 0) : 0;
  if (id === FilterId.X86) return new X86Filter(startOffset | 0);
  if (startOffset % 4 === 0) return new Arm64Filter(startOffset | 0);
  return `corrupt block header: the start offset of ${name}, ${startOffset}, is not a multiple of 4`;
}
