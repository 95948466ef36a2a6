// The links of a hash chain or binary tree form one long array, which is stored in pages so that it can grow with the
// data without being copied. An index in that array, `link`, maps to a page and an index in the page.
//
// Pages get larger as the array grows: each doubling of its length takes four pages of equal size. So there are few
// pages, and at most a fifth of the storage is allocated but not yet used.
//
// In a kernel the array need not grow, since pages that are never touched cost nothing. There the pages are views of
// one flat array, and WebAssembly uses that directly.
import { IS_WASM } from '../../intrinsics.js';
import type { Backend } from '../../encoder-backend.js';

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

/** An empty array stands for the whole storage of a kernel. */
const storageWords = new Int32Array(0);

/** The array of links. With `bits = pageBits(link)`, a link is at `pageOf(link, bits)[indexOf(link, bits)]`. */
export class LinkPages {
  private readonly pages: Int32Array[] = [];
  /** How many links the pages hold. */
  private allocatedLength = 0;
  /** In a kernel, the index of the first link in `storageWords`. */
  private firstWord = 0;

  constructor(
    backend: Backend,
    private readonly length: number,
  ) {
    this.moveTo(backend);
  }

  /** Moves the links into the backend's kernel, if it has one. */
  moveTo(backend: Backend): void {
    const flat = backend.place?.(Int32Array, this.length);
    if (!flat) return;
    this.firstWord = backend.indexInStorage!(flat);
    const oldPages = this.pages.splice(0);
    for (let link = (this.allocatedLength = 0); link < this.length; link += this.countFrom(link))
      this.addPage(flat.subarray(link, link + this.countFrom(link)));
    oldPages.forEach((page, number) => this.pages[number].set(page));
  }

  pageOf(link: number, bits: number): Int32Array {
    if (IS_WASM) return storageWords;
    // `link >> bits` is 0 to 7 in the first eight pages, and 4 to 7 in each later doubling, which adds four pages.
    return this.pages[(((bits - LinkPage.MinBits) << LinkPage.PerDoublingBits) + (link >> bits)) | 0];
  }

  indexOf(link: number, bits: number): number {
    return IS_WASM ? this.firstWord + link : link & ((1 << bits) - 1);
  }

  /** Returns how many links there are from `link` to the end of its page. */
  countFrom(link: number): number {
    const size = 1 << pageBits(link);
    return Math.min(size - (link & (size - 1)), this.length - link);
  }

  /** Allocates a page if `link` is the first of a new one. Pages must be reached in order. */
  reach(link: number): void {
    if (!IS_WASM && link === this.allocatedLength) this.addPage(new Int32Array(this.countFrom(link)));
  }

  copyFrom(other: LinkPages): void {
    other.pages.forEach((page, number) => {
      if (number === this.pages.length) this.addPage(new Int32Array(page.length));
      this.pages[number].set(page);
    });
  }

  private addPage(page: Int32Array): void {
    this.pages.push(page);
    this.allocatedLength += page.length;
  }
}
