import type { BranchRule } from './branch.js';

const { imul } = Math;

/** IA-64 code comes in little-endian bundles, each a 5-bit template followed by three instruction slots of 41 bits. */
const enum Bundle {
  Size = 16,
  TemplateBits = 5,
  SlotBits = 41,
}

/** For each template, the first slot that holds a branch, or 3 if none does. All later slots hold branches too. */
const FIRST_BRANCH_SLOT = /* @__PURE__ */ Uint8Array.from('33333333333333332211330022332233', Number);

/**
 * Adds `adjustment` to the operand of the instruction in one slot, if it is a relative call. `bundle` is the bundle's
 * index in `view`, and `slotStart` is the slot's bit offset in the bundle.
 *
 * Such a call has 5 in bits 37 to 40 and 0 in bits 9 to 11. Its operand is an offset in bundles, stored in bits 13 to
 * 32, with bit 36 as its top bit.
 */
function convertSlot(view: DataView, bundle: number, slotStart: number, adjustment: number): void {
  // Bits 9 to 32 of the slot fit in one 32-bit load, and bits 36 to 40 in one 16-bit load. `Math.min` keeps the latter
  // inside the bundle.
  const lowIndex = bundle + ((slotStart + 9) >> 3);
  const lowShift = (slotStart + 9) & 7;
  const highIndex = bundle + Math.min((slotStart + 36) >> 3, Bundle.Size - 2);
  const highShift = slotStart + 36 - 8 * (highIndex - bundle);
  const high = view.getUint16(highIndex, true) >> highShift;
  const lowWord = view.getInt32(lowIndex, true);
  if (((high >> 1) & 0xf) !== 5 || ((lowWord >> lowShift) & 7) !== 0) return;
  const operandShift = lowShift + 4;
  const operand = (((lowWord >>> operandShift) & 0xfffff) | ((high & 1) << 20)) + adjustment;
  view.setInt32(lowIndex, (lowWord & ~(0xfffff << operandShift)) | ((operand & 0xfffff) << operandShift), true);
  const highWord = view.getUint16(highIndex, true);
  view.setUint16(highIndex, (highWord & ~(1 << highShift)) | (((operand >> 20) & 1) << highShift), true);
}

/** Converts the relative calls in IA-64 bundles. All slots of a bundle use the bundle's address. */
export const convertIa64: BranchRule = (view, start, end, base, direction) => {
  let index = start;
  for (; index + Bundle.Size <= end; index += Bundle.Size) {
    for (let slot = FIRST_BRANCH_SLOT[view.getUint8(index) & 0x1f]; slot < 3; slot++) {
      convertSlot(view, index, Bundle.TemplateBits + slot * Bundle.SlotBits, imul((base + index) >>> 4, direction));
    }
  }
  return index;
};
