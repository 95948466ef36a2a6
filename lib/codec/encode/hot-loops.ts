// The entry points of the encoder's hot code. They run as they stand, and the build also compiles them, with all that
// they call, to WebAssembly. So all of that must keep to the subset that docs/architecture.md states, and in particular
// must not allocate. Other code calls them through a `Backend`, which picks one of the two forms.
import type { LongRepeats } from './find/block/long-repeats.js';
import type { PartitionTrees } from './find/block/partition-trees.js';
import type { Partitions } from './find/block/partitions.js';
import type { LinkedFinder } from './find/linked-finder.js';
import type { MatchFinder } from './find/match-finder.js';
import type { FastParser } from './parse/fast-parser.js';
import type { OptimalParser } from './parse/optimal-parser.js';

export { treeState } from './find/block/tree-walk.js';
export { graphArrivals, graphRows } from './parse/graph.js';
export { priceState } from './prices.js';
export {
  encoderRegisters,
  flushRangeEncoder,
  flushRangeEncoderShort,
  initRangeEncoder,
  modelState,
  pendingBytes,
} from './range-encoder.js';
export { encodeMarker } from './symbols.js';

export function encodeGreedily(parser: FastParser, goal: number, maxPendingBytes: number): boolean {
  return parser.encodeSymbols(goal, maxPendingBytes);
}

export function encodeOptimally(parser: OptimalParser<MatchFinder>, goal: number, maxPendingBytes: number): boolean {
  return parser.encodePaths(goal, maxPendingBytes);
}

/** Inserts every position up to the window index `last`. A search does that, and its matches are not needed. */
export function insertThrough(finder: LinkedFinder, last: number): void {
  finder.find(last);
}

export function rehashPositions(finder: LinkedFinder, start: number, count: number): void {
  finder.rehashPositions(start, count);
}

export function searchRepeats(repeats: LongRepeats, stop: number): void {
  repeats.search(stop);
}

export function advancePartitions(partitions: Partitions, count: number): boolean {
  return partitions.visitPositions(count);
}

export function restoreNodes(trees: PartitionTrees, page: Int32Array, start: number, count: number): void {
  trees.restoreNodes(page, start, count);
}

export function searchEntries(trees: PartitionTrees, count: number): void {
  trees.searchEntries(count);
}

export { clearRoots, findFirstNode, packNodes } from './find/block/tree-walk.js';
