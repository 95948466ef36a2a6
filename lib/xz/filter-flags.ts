// The Filter Flags fields of a block header. Each holds a filter ID, the size of the properties, and the properties.
import { type FilterId, FILTERS, type FilterSetting } from '../filters/catalog.js';
import { hexByte, readUint32, encodeUint32 } from './fields.js';

/** The filter ID of LZMA2. */
export const LZMA2_CODE = 0x21;

function findFilterId(code: number): FilterId | undefined {
  return (Object.keys(FILTERS) as FilterId[]).find((id) => FILTERS[id].code === code);
}

/** Returns the words that an error message uses for the filter with the ID `code`. */
export function describeFilter(code: number): string {
  const id = findFilterId(code);
  const title = id ? FILTERS[id].title : code === LZMA2_CODE && 'LZMA2';
  if (title) return `the ${title} filter`;
  return Number.isSafeInteger(code) ? `filter 0x${hexByte(code)}` : 'a filter with a custom or reserved ID';
}

/** Returns a filter's Filter Flags field. Delta stores its distance less one, and a start offset of 0 is omitted. */
export function encodeFilterFlags({ id, parameter }: FilterSetting): number[] {
  const properties = id === 'delta' ? [parameter - 1] : parameter === 0 ? [] : encodeUint32(parameter);
  return [FILTERS[id].code, properties.length, ...properties];
}

/** Parses a filter that precedes LZMA2 in a block header. Returns its setting, or an error message. */
export function parseFilter(code: number, properties: Uint8Array): FilterSetting | string {
  const [id, name] = [findFilterId(code), describeFilter(code)];
  if (!id) return code === LZMA2_CODE ? `corrupt block header: ${name} must be the last` : `${name} is not supported`;
  const sizeProblem = `corrupt block header: ${properties.length} bytes of properties for ${name}`;
  if (id === 'delta') return properties.length === 1 ? { id, parameter: properties[0] + 1 } : sizeProblem;
  if (properties.length !== 0 && properties.length !== 4) return sizeProblem;
  const parameter = properties.length > 0 ? readUint32(properties, 0) : 0;
  const { alignment } = FILTERS[id];
  if (parameter % alignment === 0) return { id, parameter };
  return `corrupt block header: the start offset of ${name}, ${parameter}, is not a multiple of ${alignment}`;
}
