// The primitives that have a form of their own in WebAssembly. A function that is tagged `@intrinsic` runs as written
// in JavaScript, and scripts/compiler/built-ins.ts replaces each call of it with an instruction.

/**
 * False in JavaScript, and true in code that is compiled to WebAssembly. The build drops the branch that does not
 * apply. Both branches must give the same result, since an encoder can switch between them at any call.
 */
export const IS_WASM: boolean = false;

/**
 * Returns `condition ? whenTrue : whenFalse`. It takes no branch, so it suits a condition that the processor cannot
 * predict. Both values must be int32.
 * @intrinsic
 */
export function select(condition: boolean, whenTrue: number, whenFalse: number): number {
  // `0 - +condition` is -1 (all bits set) for true, and 0 for false.
  return whenFalse ^ ((whenTrue ^ whenFalse) & (0 - +condition));
}

/**
 * Returns the number of the lowest set bit of `value`, or 32 if it is 0.
 * @intrinsic
 */
export function trailingZeros(value: number): number {
  // `~value & (value - 1)` has a 1 in place of each trailing zero.
  return 32 - Math.clz32(~value & (value - 1));
}

/**
 * Returns the number of the lowest set bit of a 64-bit value, or 64 if it is 0.
 * @intrinsic
 */
export function trailingZeros64(value: bigint): number {
  let count = 0;
  while (count < 64 && (low32(value >> BigInt(count)) & 1) === 0) count++;
  return count;
}

/**
 * Returns how many of the highest bits of a 64-bit value are 0.
 * @intrinsic
 */
export function leadingZeros64(value: bigint): number {
  const high = low32(value >> 32n);
  return high === 0 ? 32 + Math.clz32(low32(value)) : Math.clz32(high);
}

/**
 * Returns the low 32 bits of a 64-bit value, as an int32.
 * @intrinsic
 */
export function low32(value: bigint): number {
  return Number(BigInt.asIntN(32, value));
}
