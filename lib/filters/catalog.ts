// The table of supported filters, with what the .xz format says about each and how to create it.
import { convertArm, convertArm64, convertThumb } from './arm.js';
import { convertPowerPc, convertSparc } from './powerpc-sparc.js';
import { branchFactory } from './branch.js';
import { DeltaFilter } from './delta.js';
import type { Direction, Filter } from './filter.js';
import { convertIa64 } from './ia64.js';
import { convertRiscV } from './riscv.js';
import { X86Filter } from './x86.js';

/**
 * The name of a filter that can precede LZMA or LZMA2. `'delta'` suits data made of fixed-size samples, and each of the
 * others suits one kind of machine code.
 */
export type FilterId = 'x86' | 'arm' | 'armthumb' | 'arm64' | 'powerpc' | 'ia64' | 'sparc' | 'riscv' | 'delta';

/** A filter and its only parameter: the distance for delta, or the start offset for a branch filter. */
export interface FilterSetting {
  readonly id: FilterId;
  readonly parameter: number;
}

interface FilterKind {
  /** The filter ID in an .xz block header. */
  readonly code: number;
  /** The filter's name in error messages. */
  readonly title: string;
  /** The start offset must be a multiple of this. */
  readonly alignment: number;
  create(direction: Direction, parameter: number): Filter;
}

export const FILTERS: Readonly<Record<FilterId, FilterKind>> = {
  x86: { code: 0x04, title: 'x86', alignment: 1, create: (direction, start) => new X86Filter(direction, start) },
  arm: { code: 0x07, title: 'ARM', alignment: 4, create: branchFactory(convertArm) },
  armthumb: { code: 0x08, title: 'ARM-Thumb', alignment: 2, create: branchFactory(convertThumb) },
  arm64: { code: 0x0a, title: 'ARM64', alignment: 4, create: branchFactory(convertArm64) },
  powerpc: { code: 0x05, title: 'PowerPC', alignment: 4, create: branchFactory(convertPowerPc) },
  ia64: { code: 0x06, title: 'IA-64', alignment: 16, create: branchFactory(convertIa64) },
  sparc: { code: 0x09, title: 'SPARC', alignment: 4, create: branchFactory(convertSparc) },
  riscv: { code: 0x0b, title: 'RISC-V', alignment: 2, create: branchFactory(convertRiscV) },
  delta: { code: 0x03, title: 'delta', alignment: 1, create: (direction, size) => new DeltaFilter(direction, size) },
};

/**
 * Creates the filters for one block, in the order in which they must run. `settings` is in the encoder's order, which
 * decoding reverses.
 */
export function createFilters(settings: readonly FilterSetting[], direction: Direction): Filter[] {
  const filters = settings.map(({ id, parameter }) => FILTERS[id].create(direction, parameter));
  return direction > 0 ? filters : filters.reverse();
}
