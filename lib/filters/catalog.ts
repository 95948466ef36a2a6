import { convertArm, convertArm64, convertThumb } from './arm.js';
import { convertPowerPc, convertSparc } from './powerpc-sparc.js';
import { BranchFilter, type BranchRule } from './branch.js';
import { DeltaFilter } from './delta.js';
import type { Direction, Filter } from './filter.js';
import { convertIa64 } from './ia64.js';
import { convertRiscV } from './riscv.js';
import { X86Filter } from './x86.js';

/** A filter that may stand before LZMA or LZMA2: for one kind of machine code, or `'delta'` for samples. */
export type FilterId = 'x86' | 'arm' | 'armthumb' | 'arm64' | 'powerpc' | 'ia64' | 'sparc' | 'riscv' | 'delta';

/** A filter with its one parameter: delta's distance, or else the start offset. */
export interface FilterSetting {
  readonly id: FilterId;
  readonly parameter: number;
}

interface FilterKind {
  /** Its number in a block's header. */
  readonly code: number;
  /** Its name in messages. */
  readonly title: string;
  /** What a start offset must be a multiple of. */
  readonly alignment: number;
  create(direction: Direction, parameter: number): Filter;
}

const by = (rule: BranchRule) => (direction: Direction, start: number) => new BranchFilter(rule, direction, start | 0);

export const FILTERS: Readonly<Record<FilterId, FilterKind>> = {
  x86: { code: 0x04, title: 'x86', alignment: 1, create: (direction, start) => new X86Filter(direction, start | 0) },
  arm: { code: 0x07, title: 'ARM', alignment: 4, create: by(convertArm) },
  armthumb: { code: 0x08, title: 'ARM-Thumb', alignment: 2, create: by(convertThumb) },
  arm64: { code: 0x0a, title: 'ARM64', alignment: 4, create: by(convertArm64) },
  powerpc: { code: 0x05, title: 'PowerPC', alignment: 4, create: by(convertPowerPc) },
  ia64: { code: 0x06, title: 'IA-64', alignment: 16, create: by(convertIa64) },
  sparc: { code: 0x09, title: 'SPARC', alignment: 4, create: by(convertSparc) },
  riscv: { code: 0x0b, title: 'RISC-V', alignment: 2, create: by(convertRiscV) },
  delta: {
    code: 0x03,
    title: 'delta',
    alignment: 1,
    create: (direction, distance) => new DeltaFilter(direction, distance),
  },
};

/** Fresh filters for one block, in the order in which they run. `settings` are in the encoder's. */
export function createFilters(settings: readonly FilterSetting[], direction: Direction): Filter[] {
  const filters = settings.map(({ id, parameter }) => FILTERS[id].create(direction, parameter));
  return direction > 0 ? filters : filters.reverse();
}
