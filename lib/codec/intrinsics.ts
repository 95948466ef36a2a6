// The primitives that have a form of their own in WebAssembly. A function that is tagged `@intrinsic` runs as written
// in JavaScript, and scripts/compiler/built-ins.ts replaces each call of it with an instruction.

/**
 * False in JavaScript, and true in code that is compiled to WebAssembly. The build drops the branch that does not
 * apply. Both branches must give the same result, since an encoder can switch between them at any call.
 */
export const IS_WASM: boolean = false;

/**
 * Returns `condition ? whenTrue : whenFalse`. In WebAssembly it takes no branch, so it suits a condition that the
 * processor cannot predict.
 * @intrinsic
 */
export function select(condition: boolean, whenTrue: number, whenFalse: number): number {
  return condition ? whenTrue : whenFalse;
}

/**
 * Returns the number of the lowest set bit of `value`, which must not be 0.
 * @intrinsic
 */
export function trailingZeros(value: number): number {
  // `value & -value` isolates that bit.
  return 31 - Math.clz32(value & (0 - value));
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
 * Returns the low 32 bits of a 64-bit value, as an int32.
 * @intrinsic
 */
export function low32(value: bigint): number {
  return Number(BigInt.asIntN(32, value));
}
