// How a block's header names its filters.
import { type FilterId, FILTERS, type FilterSetting } from '../filters/catalog.js';
import { hexByte, readUint32, uint32Bytes } from './fields.js';

export const LZMA2_CODE = 0x21;

function idOf(code: number): FilterId | undefined {
  return (Object.keys(FILTERS) as FilterId[]).find((id) => FILTERS[id].code === code);
}

/** Names a filter in a message. */
export function describeFilter(code: number): string {
  const id = idOf(code);
  const title = id ? FILTERS[id].title : code === LZMA2_CODE && 'LZMA2';
  if (title) return `the ${title} filter`;
  return Number.isSafeInteger(code) ? `filter 0x${hexByte(code)}` : 'a filter with a custom or reserved ID';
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
