// The links of a hash chain or binary tree form one long array, which is stored in pages so that it can grow with the
// data without being copied. These functions map an index in that array, `link`, to a page and an index in the page.
//
// Pages get larger as the array grows: each doubling of its length takes four pages of equal size. So there are few
// pages, and at most a fifth of the storage is allocated but not yet used.

const { clz32 } = Math;

const enum LinkPage {
  /** The first eight pages have 2^MinBits links each. */
  MinBits = 11,
  /** After those, each doubling takes 2^PerDoublingBits pages. */
  PerDoublingBits = 2,
}

/** Returns the base-2 logarithm of the size of the page that holds `link`. */
export function pageBits(link: number): number {
  // `31 - clz32(x)` is the number of the top set bit of x. The bit that is ORed in makes the result at least `MinBits`.
  return (31 - LinkPage.PerDoublingBits - clz32(link | (1 << (LinkPage.MinBits + LinkPage.PerDoublingBits)))) | 0;
}

/** Returns the number of the page that holds `link`. `bits` must be `pageBits(link)`. */
export function pageNumber(link: number, bits: number): number {
  // `link >> bits` is 0 to 7 in the first eight pages, and 4 to 7 in each later doubling, which adds four pages.
  return (((bits - LinkPage.MinBits) << LinkPage.PerDoublingBits) + (link >> bits)) | 0;
}

/** Returns the index of `link` within its page. `bits` must be `pageBits(link)`. */
export function pageOffset(link: number, bits: number): number {
  return link & ((1 << bits) - 1);
}
