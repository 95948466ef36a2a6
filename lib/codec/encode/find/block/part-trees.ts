import { max, min } from '../../integers.js';
import { Batch } from '../batch.js';
import type { SearchSettings } from '../match-finder.js';
import { prefetchBytes, prefetchPlaces } from '../prefetch.js';
import type { Block } from './block.js';
import {
  clearRoots,
  createNode,
  Node,
  partWorkspace,
  replaceRoot,
  trailDistance,
  trailNote,
  usedBytes,
  walk,
} from './part-walk.js';
import { Cell, type Parts } from './parts.js';

const places = prefetchPlaces;

/** Searches one part after another, a batch at a time, and leaves each position's two longest matches in its cell. */
export class PartTrees {
  private readonly slot: Uint8Array;
  private readonly enough: number;
  private readonly depth: number;
  private part = -1;
  private partEnd = 0;
  private rootBits = 0;
  /** The next cell to search from, and its node. */
  private cursor = 0;
  private node = 0;

  constructor(
    private readonly block: Block,
    private readonly parts: Parts,
    settings: SearchSettings,
  ) {
    this.enough = settings.enough;
    this.depth = settings.depth;
    this.slot = partWorkspace.createSlot(usedBytes(parts.largest));
  }

  /** Searches from about `count` more positions. Gives true once all are done. */
  advance(count: number): boolean {
    const { cells } = this.parts;
    partWorkspace.enter(this.slot);
    for (const stop = Math.min(this.cursor + count * Cell.Size, cells.length); this.cursor < stop;) {
      if (this.cursor === this.partEnd) this.startPart();
      const size = min((this.partEnd - this.cursor) / Cell.Size, Batch.Size);
      this.createNodes(size);
      this.search(size);
      this.cursor += size * Cell.Size;
      this.node += size * Node.Size;
    }
    return this.cursor === cells.length;
  }

  /** Leaves nothing of this search reachable from the workspace. */
  release(): void {
    partWorkspace.release(this.slot);
  }

  private startPart(): void {
    while (this.cursor === this.partEnd) this.partEnd = this.parts.ends[++this.part];
    this.rootBits = clearRoots((this.partEnd - this.cursor) / Cell.Size);
    this.node = 0;
  }

  /** This first touches the data, and its cache misses overlap. */
  private createNodes(size: number): void {
    const { cursor, node } = this;
    const { bytes, view } = this.block;
    const { cells } = this.parts;
    for (let row = 0; row < size; row++) places[row] = cells[(cursor + row * Cell.Size) | 0];
    prefetchBytes(bytes, size);
    for (let row = 0; row < size; row++) createNode((node + row * Node.Size) | 0, view, places[row]);
  }

  private search(size: number): void {
    const { block, cursor, node, rootBits } = this;
    const { cells, bits } = this.parts;
    const oldest = max((node + size * Node.Size - Node.RingSize) | 0, 0);
    for (let row = 0; row < size; row++) {
      const self = (node + row * Node.Size) | 0;
      const cell = (cursor + row * Cell.Size) | 0;
      const index = cells[cell];
      const root = replaceRoot(self, oldest, bits, rootBits);
      let count = walk(self, root, oldest, this.depth, block.view, min((block.size - index) | 0, this.enough));
      while (block.size > block.reach && count > 0 && trailDistance(count - 1, index) > block.reach) count--;
      cells[cell] = trailNote((count - 1) | 0, index, block);
      cells[cell | Cell.Second] = trailNote((count - 2) | 0, index, block);
    }
  }
}
