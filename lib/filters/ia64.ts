import type { BranchRule } from './branch.js';

const { imul } = Math;

/** A bundle is a 5-bit template and three slots of 41 bits, little-endian. */
const enum Bundle {
  Size = 16,
  TemplateBits = 5,
  SlotBits = 41,
}

/** By template, the first of the slots that hold branches: they run to the last. */
const FIRST_BRANCH_SLOT = /* @__PURE__ */ Uint8Array.from('33333333333333332211330022332233', Number);

/** A branch has 5 in bits 37 to 40, and 0 in bits 9 to 11. Bits 13 to 32, with bit 36 above them, count bundles. */
function convertSlot(view: DataView, bundle: number, slotStart: number, added: number): void {
  // Each of these two lies within a word of the bundle: bits 9 to 32 of the slot, and bits 36 to 40.
  const lowIndex = bundle + ((slotStart + 9) >> 3);
  const lowShift = (slotStart + 9) & 7;
  const highIndex = bundle + Math.min((slotStart + 36) >> 3, Bundle.Size - 2);
  const highShift = slotStart + 36 - 8 * (highIndex - bundle);
  const high = view.getUint16(highIndex, true) >> highShift;
  const lowWord = view.getInt32(lowIndex, true);
  if (((high >> 1) & 0xf) !== 5 || ((lowWord >> lowShift) & 7) !== 0) return;
  const shift = lowShift + 4;
  const count = (((lowWord >>> shift) & 0xfffff) | ((high & 1) << 20)) + added;
  view.setInt32(lowIndex, (lowWord & ~(0xfffff << shift)) | ((count & 0xfffff) << shift), true);
  const highWord = view.getUint16(highIndex, true);
  view.setUint16(highIndex, (highWord & ~(1 << highShift)) | (((count >> 20) & 1) << highShift), true);
}

export const convertIa64: BranchRule = (view, start, end, base, direction) => {
  let index = start;
  for (; index + Bundle.Size <= end; index += Bundle.Size) {
    for (let slot = FIRST_BRANCH_SLOT[view.getUint8(index) & 0x1f]; slot < 3; slot++) {
      convertSlot(view, index, Bundle.TemplateBits + slot * Bundle.SlotBits, imul((base + index) >>> 4, direction));
    }
  }
  return index;
};
