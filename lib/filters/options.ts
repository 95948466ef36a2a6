import { checkChoice, checkInteger, describeValue } from '../polling/arguments.js';
import { type FilterId, FILTERS, type FilterSetting } from './catalog.js';

const MAX_FILTERS = 3;
const MAX_DISTANCE = 256;

/** A filter's name, or an object with its name and a parameter. */
export type FilterOption =
  | FilterId
  | {
      id: FilterId;
      /**
       * For machine code filters: the address of the first byte, which must be a multiple of the instruction alignment.
       * The default is 0.
       */
      start?: number | undefined;
      /** For `'delta'`: the size of a sample in bytes, from 1 to 256. The default is 1. */
      distance?: number | undefined;
    };

function resolveFilter(option: FilterOption): FilterSetting | string {
  const fields: Exclude<FilterOption, string> = typeof option === 'object' && option ? option : { id: option };
  const { id, start, distance } = fields;
  const problem = checkChoice("a filter's id", id, Object.keys(FILTERS));
  if (problem) return problem;
  if (id === 'delta') {
    if (start !== undefined) return 'the delta filter takes no start';
    return checkInteger("delta's distance", distance ?? 1, 1, MAX_DISTANCE) ?? { id, parameter: distance ?? 1 };
  }
  if (distance !== undefined) return `the ${id} filter takes no distance`;
  const parameter = start ?? 0;
  const { alignment } = FILTERS[id];
  const rangeProblem = checkInteger(`${id}'s start`, parameter, 0, 2 ** 32 - 1);
  if (rangeProblem) return rangeProblem;
  return parameter % alignment === 0
    ? { id, parameter }
    : `${id}'s start must be a multiple of ${alignment}, not ${parameter}`;
}

/** Validates the `filters` option. Returns the filters with their defaults filled in, or an error message. */
export function resolveFilters(filters: readonly FilterOption[] | undefined): FilterSetting[] | string {
  // Null and false ask for none too.
  if (!filters) return [];
  if (!Array.isArray(filters)) return `filters must be an array, not ${describeValue(filters)}`;
  if (filters.length > MAX_FILTERS) return `filters must hold ${MAX_FILTERS} at most, not ${filters.length}`;
  const settings = Array.from(filters, resolveFilter);
  return settings.find((setting) => typeof setting === 'string') ?? (settings as FilterSetting[]);
}
