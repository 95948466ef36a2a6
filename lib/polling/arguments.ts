// Each check gives what is wrong in words, or undefined for a good value.

/** Whether `value` is a Uint8Array. `instanceof` would refuse those from another realm. */
export function isBytes(value: unknown): value is Uint8Array {
  return ArrayBuffer.isView(value) && (value as Uint8Array)[Symbol.toStringTag] === 'Uint8Array';
}

/** Names a value in a message, without running any of its code. */
export function describe(value: unknown): string {
  const type = typeof value;
  if (type === 'number' || type === 'bigint' || value == null) return String(value);
  return type === 'object' ? 'an object of another kind' : `a ${type}`;
}

/** Checks for an integer from `min` to `max`. Where there is no `max`, Infinity passes too. */
export function checkInteger(name: string, value: unknown, min: number, max = Infinity): string | undefined {
  if (typeof value === 'number' && Math.floor(value) === value && value >= min && value <= max) return;
  const range = max === Infinity ? `of at least ${min}` : `from ${min} to ${max}`;
  return `${name} must be an integer ${range}, not ${describe(value)}`;
}

/** Checks for true or false. */
export function checkBoolean(name: string, value: unknown): string | undefined {
  return typeof value === 'boolean' ? undefined : `${name} must be true or false, not ${describe(value)}`;
}

/** Checks that options, where given, are an object. */
export function checkOptions(options: unknown): string | undefined {
  if (options === undefined || typeof options === 'object') return;
  return `options must be an object, not ${describe(options)}`;
}

/** Checks that `offset` and `size` lie within `length` bytes. As in C, a negative size passes. */
export function checkSpan(length: number, offset: unknown, size: unknown): string | undefined {
  const problem = checkInteger('offset', offset, 0, length);
  if (problem || size === undefined || (Number.isInteger(size) && (size as number) < 0)) return problem;
  return checkInteger('size', size, 0, length - (offset as number));
}
