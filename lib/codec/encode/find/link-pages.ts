// A finder's links lie in pages, so that they grow with the data and are never copied. Each doubling
// has four pages: there are few of them, and at most a fifth of the storage waits to be used.

const { clz32 } = Math;

const enum LinkPage {
  /** The first eight pages have 2^MinBits links each. */
  MinBits = 11,
  PerDoublingBits = 2,
}

/** A link's page holds 2^bits links. */
export function pageBits(link: number): number {
  return (31 - LinkPage.PerDoublingBits - clz32(link | (1 << (LinkPage.MinBits + LinkPage.PerDoublingBits)))) | 0;
}

/** The number of a link's page. */
export function pageNumber(link: number, bits: number): number {
  return (((bits - LinkPage.MinBits) << LinkPage.PerDoublingBits) + (link >> bits)) | 0;
}

/** A link's index in its page. */
export function pageOffset(link: number, bits: number): number {
  return link & ((1 << bits) - 1);
}
