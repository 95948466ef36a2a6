import { hex, readUint32, uint32Bytes } from '../fields.js';
import { convertArm, convertArm64, convertThumb } from './arm.js';
import { convertPowerPc, convertSparc } from './big-endian.js';
import { BranchFilter, type BranchRule } from './branch.js';
import { DeltaFilter } from './delta.js';
import type { Direction, Filter } from './filter.js';
import { convertIa64 } from './ia64.js';
import { X86Filter } from './x86.js';

/** A filter that may stand before LZMA2: for one kind of machine code, or `'delta'` for samples. */
export type FilterId = 'x86' | 'arm' | 'armthumb' | 'arm64' | 'powerpc' | 'ia64' | 'sparc' | 'delta';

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
  delta: {
    code: 0x03,
    title: 'delta',
    alignment: 1,
    create: (direction, distance) => new DeltaFilter(direction, distance),
  },
};

export const LZMA2_CODE = 0x21;
const OTHER_TITLES: Partial<Record<number, string>> = { 0x0b: 'RISC-V', [LZMA2_CODE]: 'LZMA2' };

function idOf(code: number): FilterId | undefined {
  return (Object.keys(FILTERS) as FilterId[]).find((id) => FILTERS[id].code === code);
}

/** Names a filter in a message. */
export function describeFilter(code: number): string {
  const id = idOf(code);
  const title = id ? FILTERS[id].title : OTHER_TITLES[code];
  if (title) return `the ${title} filter`;
  return Number.isSafeInteger(code) ? `filter 0x${hex(code)}` : 'a filter with a custom or reserved ID';
}

/** Fresh filters for one block, in the order in which they run. `settings` are in the encoder's. */
export function createFilters(settings: readonly FilterSetting[], direction: Direction): Filter[] {
  const filters = settings.map(({ id, parameter }) => FILTERS[id].create(direction, parameter));
  return direction > 0 ? filters : filters.reverse();
}

/** A filter's fields in a block's header. */
export function filterBytes({ id, parameter }: FilterSetting): number[] {
  const properties = id === 'delta' ? [parameter - 1] : parameter === 0 ? [] : uint32Bytes(parameter);
  return [FILTERS[id].code, properties.length, ...properties];
}

/** A filter that stands before LZMA2 in a block's header, or what is wrong with it. */
export function parseFilter(code: number, properties: Uint8Array): FilterSetting | string {
  const [id, name] = [idOf(code), describeFilter(code)];
  if (!id) return code === LZMA2_CODE ? `corrupt block header: ${name} must be the last` : `${name} is not supported`;
  const badSize = `corrupt block header: ${properties.length} bytes of properties for ${name}`;
  if (id === 'delta') return properties.length === 1 ? { id, parameter: properties[0] + 1 } : badSize;
  if (properties.length !== 0 && properties.length !== 4) return badSize;
  const parameter = properties.length > 0 ? readUint32(properties, 0) : 0;
  const { alignment } = FILTERS[id];
  if (parameter % alignment === 0) return { id, parameter };
  return `corrupt block header: the start offset of ${name}, ${parameter}, is not a multiple of ${alignment}`;
}
