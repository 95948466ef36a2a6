// The binary trees of the block finder. It groups a block's positions into partitions by a hash of their prefix (their
// first five bytes), and searches one partition at a time, with one tree for each distinct prefix. block.ts defines the
// block and its "block indices".
//
// As in `TreeFinder`, each position becomes the root of its tree, and meets its matches on the walk down from the old
// root. But here the nodes that a walk touches are in the CPU cache, and in an array whose address the JIT can treat as
// a constant. Throughout, `| 0` keeps arithmetic in int32.

import { Workspace } from '../../../workspace.js';
import { IS_WASM, leadingZeros64 } from '../../../intrinsics.js';
import { compareData } from '../../compare.js';
import { max, min } from '../../integers.js';
import { type Block, Prefix, prefixHash } from './block.js';
import { StoredNode } from './tree-store.js';

const { clz32 } = Math;

/**
 * The layout of a node, in int32 words. A node holds a copy of the first bytes at its position, so most comparisons
 * need not touch the data.
 *
 * A node's id is the rank of its position within the partition, times `Size`, so older nodes have lower ids. Its index
 * in `nodes` is `id & RingMask`. That is a multiple of `Size`, so `| field` selects a field. `Lesser` is field 0, so
 * it is often left out.
 */
export const enum Node {
  /** The ids of the two children. An id below that of the oldest node in the ring means that there is no child. */
  Lesser,
  Greater,
  /** The position's block index. */
  Position,
  /** The prefix's hash and its first four bytes. Together they determine the fifth byte, and so the whole prefix. */
  Hash,
  FirstWord,
  /**
   * The two words that follow the prefix. They are big-endian, so as unsigned numbers they sort as their bytes do.
   * `FarKey` is even and comes first, so that the two also form one little-endian 64-bit number.
   */
  FarKey = 6,
  NearKey,
  Size,
  SizeBits = 3,
  /** How many bytes the prefix and the two keys cover. */
  KeyedLength = Prefix.Width + 8,
  /** The nodes lie in a ring buffer of 2^14 nodes, so a partition with more positions forgets its oldest ones. */
  RingSize = Size << 14,
  RingMask = RingSize - 1,
  /** An id that is below that of any node. */
  None = -1,
}

/** The roots of the trees are kept in a hash table with linear probing. */
const enum Root {
  /** The table has at most 2^MaxBits buckets. */
  MaxBits = 15,
  /** A prefix that finds this many buckets held by other prefixes takes over the next one, whose tree is then lost. */
  MaxProbes = 4,
}

/**
 * The layout of `sides`. A walk splits the old tree into two sides: the nodes that sort before the new position, and
 * those that sort after it. Each side has a `Link` and a `Length`, in an array, so that the result of a comparison can
 * select a side without a branch.
 *
 * The index is `field | child`, where `child` is the one that the walk follows from that side's nodes. From a node that
 * sorts before the new position it goes to the greater child, so `Node.Greater` selects that side.
 */
const enum Side {
  /** The index in `nodes` of the side's open link, which takes the next node that is added to the side. */
  Link = 0,
  /** The match length of the last node that was added to the side, or `Node.KeyedLength` if that is more. */
  Length = 2,
  Size = 4,
}

/**
 * Each item of `walkMatches` is `(node << Shift) | length`, where `node` is an index in `nodes`. A walk records at most
 * one match of each length, so there are fewer than 2^Shift items, and `Mask` also serves to keep an index in bounds.
 */
const enum WalkMatch {
  Shift = 9,
  Mask = (1 << Shift) - 1,
}

/**
 * Holds the roots and the nodes. All streams share it, and a stream may pause partway through a partition, so its
 * contents are saved when another stream enters.
 */
export const treeWorkspace = new Workspace(4 * ((1 << Root.MaxBits) + Node.RingSize));
export const treeState = treeWorkspace.live;
const roots = new Int32Array(treeWorkspace.live.buffer, 0, 1 << Root.MaxBits);
const nodes = new Int32Array(treeWorkspace.live.buffer, roots.byteLength);
const nodeView = new DataView(treeWorkspace.live.buffer, roots.byteLength);
const sides = new Int32Array(new ArrayBuffer(4 * Side.Size));
/** Each match of the last walk that was longer than all before it. Their distances rise, as their lengths do. */
const walkMatches = new Int32Array(1 << WalkMatch.Shift);

/** Returns how many bytes of the workspace a partition of `count` positions uses. */
export function usedBytes(count: number): number {
  return roots.byteLength + 4 * Math.min(count * Node.Size, Node.RingSize);
}

/** Empties the root table for a partition of `count` positions, and returns how many hash bits choose a bucket. */
export function clearRoots(count: number): number {
  // That is four to eight buckets for each position, up to the table's size.
  const bits = min(34 - clz32(count), Root.MaxBits);
  roots.fill(Node.None, 0, 1 << bits);
  return bits;
}

/** Fills in node `id` for the position at a block index. It does not set the links, and the node is in no tree yet. */
export function createNode(id: number, view: DataView, index: number): void {
  // `& -Node.Size` clears the low three bits, which are already 0 in every id.
  const node = id & Node.RingMask & -Node.Size;
  nodes[node | Node.Position] = index;
  nodes[node | Node.Hash] = prefixHash(view, index);
  nodes[node | Node.FirstWord] = view.getInt32(index, true);
  nodes[node | Node.NearKey] = view.getInt32((index + Prefix.Width) | 0);
  nodes[node | Node.FarKey] = view.getInt32((index + Prefix.Width + 4) | 0);
}

/** Returns a node's two links packed into one word: the lesser in the low 16 bits, and the greater in the high 16. */
function packLinks(id: number): number {
  const node = id & Node.RingMask;
  return packLink(id, nodes[node]) | (packLink(id, nodes[node | Node.Greater]) << 16);
}

/**
 * Returns how many nodes before `id` its child lies, which stays true when the next block renumbers the nodes. Returns
 * 0xffff, which is farther back than the ring reaches, if there is no child or the count does not fit.
 */
function packLink(id: number, childId: number): number {
  // `childId >> 31` is all ones for a negative id, and 0 otherwise.
  return (min((id - childId) >> Node.SizeBits, 0xffff) | (childId >> 31)) & 0xffff;
}

/** Sets a node's links from a word that `packLinks` returned. */
export function unpackLinks(id: number, links: number): void {
  const node = id & Node.RingMask;
  nodes[node] = id - (links & 0xffff) * Node.Size;
  nodes[node | Node.Greater] = id - (links >>> 16) * Node.Size;
}

/** Returns the block index of a node's position. */
function positionOf(id: number): number {
  return nodes[(id & Node.RingMask) | Node.Position];
}

/** Returns the id of the first node in the ring, before `endId`, whose block index is at least `minIndex`. */
export function findFirstNode(endId: number, minIndex: number): number {
  // Positions rise with ids, so this is a binary search. `& -Node.Size` rounds down to an id.
  let firstId = max(endId - Node.RingSize, 0);
  for (let high = endId; firstId < high;) {
    const middle = ((firstId + high) >>> 1) & -Node.Size;
    if (positionOf(middle) < minIndex) firstId = middle + Node.Size;
    else high = middle;
  }
  return firstId;
}

/** Writes `count` nodes, from `id` on, to `page[start]` as `StoredNode` records. */
export function packNodes(page: Int32Array, start: number, count: number, id: number, absoluteOffset: number): void {
  const end = (start + count * StoredNode.Size) | 0;
  for (let index = start; index < end; index = (index + StoredNode.Size) | 0, id = (id + Node.Size) | 0) {
    page[index] = positionOf(id) + absoluteOffset;
    page[index | StoredNode.Links] = packLinks(id);
  }
}

/**
 * Makes node `id` the root for its prefix, and returns the id of the previous root. An id below `oldestId` means that
 * there was none.
 */
export function replaceRoot(id: number, oldestId: number, partitionBits: number, rootBits: number): number {
  const hash = nodes[(id & Node.RingMask) | Node.Hash];
  const firstWord = nodes[(id & Node.RingMask) | Node.FirstWord];
  // The top bits of the hash are the same throughout a partition, so the bits below them choose the bucket.
  let bucket = ((hash << partitionBits) >>> (32 - rootBits)) | 0;
  let rootId = roots[bucket];
  // Probe until a bucket is free, or holds a root with the same prefix.
  for (let probes = 1; ; probes = (probes + 1) | 0) {
    const node = rootId & Node.RingMask;
    const difference = (nodes[node | Node.Hash] ^ hash) | (nodes[node | Node.FirstWord] ^ firstWord);
    // One branch tests both: for a free bucket, `(rootId - oldestId) >> 31` is all ones, which clears the difference.
    if ((difference & ~((rootId - oldestId) >> 31)) === 0) break;
    bucket = (bucket + 1) & ((1 << rootBits) - 1);
    rootId = probes < Root.MaxProbes ? roots[bucket] : Node.None;
  }
  roots[bucket] = id;
  return rootId;
}

/** Returns both keys of a node as one number. It is only for WebAssembly, since JavaScript would allocate it. */
function keysOf(node: number): bigint {
  return nodeView.getBigUint64(4 * (node + Node.FarKey), true);
}

/**
 * Walks down from `rootId`, and splits that tree into the lesser and greater subtrees of node `id`. Records the matches
 * that it meets in `walkMatches`, and returns their count. The walk ends after `depth` nodes, at an id below
 * `oldestId`, or at a match of `limit` bytes. Arithmetic replaces the branches that would be hard to predict.
 */
export function walk(
  id: number,
  rootId: number,
  oldestId: number,
  depth: number,
  view: DataView,
  limit: number,
): number {
  // V8 does not treat module constants as constants in a nested loop, unless they are loaded before it.
  const ring = nodes;
  const side = sides;
  const matches = walkMatches;
  const current = id & Node.RingMask;
  const currentNearKey = ring[current | Node.NearKey];
  // The open links start as the new node's own. A node that the walk leaves by its lesser child sorts after the new
  // node, and so belongs under the greater link, and the other way round.
  side[Side.Link | Node.Lesser] = current | Node.Greater;
  side[Side.Link | Node.Greater] = current | Node.Lesser;
  side[Side.Length | Node.Lesser] = side[Side.Length | Node.Greater] = Node.KeyedLength;
  let bestLength = 0;
  let count = 0;
  // The subtrees that close the two open links when the walk ends.
  let lesserRest: number = Node.None;
  let greaterRest: number = Node.None;

  // Invariant: all the nodes under `candidateId` have the new node's prefix, and sort between the last nodes of the two
  // sides. So they match it for at least the shorter of the two sides' lengths. The first `count` items of `matches`
  // have rising lengths, up to `bestLength`.
  for (let candidateId = rootId | 0, left = depth | 0; left > 0 && candidateId >= oldestId; left = (left - 1) | 0) {
    const node = candidateId & Node.RingMask;
    // `child` is `Node.Greater` (1) if the candidate sorts before the new node, and `Node.Lesser` (0) if not. The
    // leading zeros of the XOR of two big-endian keys, divided by 8, count the bytes that are equal.
    let child: number;
    let length: number;
    if (IS_WASM) {
      child = +(keysOf(node) < keysOf(current));
      length = Prefix.Width + (leadingZeros64(keysOf(node) ^ keysOf(current)) >> 3);
    } else {
      // Unary `+` turns the comparison into 1 or 0. If it is 1, the far keys are compared, and 4 is added to the
      // length.
      const isNearEqual = +(ring[node | Node.NearKey] === currentNearKey) & 1;
      const currentKey = ring[(current | Node.NearKey) ^ isNearEqual];
      const candidateKey = ring[(node | Node.NearKey) ^ isNearEqual];
      child = +(candidateKey >>> 0 < currentKey >>> 0) & 1;
      length = (Prefix.Width + (isNearEqual << 2) + (clz32(currentKey ^ candidateKey) >> 3)) | 0;
    }
    if (length === Node.KeyedLength) {
      // The keys are equal, so compare the data, from the first byte that is not known to match.
      const index = ring[current | Node.Position];
      const distance = (index - ring[node | Node.Position]) | 0;
      const comparison = compareData(view, index, distance, min(side[Side.Length], side[Side.Length | 1]), limit);
      child = comparison & 1;
      side[Side.Length | child] = length = comparison >> 1;
    }
    if (length >= limit) {
      // The two are equal as far as they are compared, so the new node replaces the candidate and takes its children.
      matches[count++ & WalkMatch.Mask] = (node << WalkMatch.Shift) | limit;
      lesserRest = ring[node];
      greaterRest = ring[node | Node.Greater];
      break;
    }
    // The match is always written, but is kept only if `count` then advances.
    matches[count & WalkMatch.Mask] = (node << WalkMatch.Shift) | length;
    count = (count + +(length > bestLength)) | 0;
    bestLength = max(bestLength, length);
    // The candidate fills its side's open link, and its own link to `child`, which the walk follows, becomes open.
    const nextId = ring[node | child];
    ring[side[Side.Link | child] & Node.RingMask] = candidateId;
    side[Side.Link | child] = node | child;
    candidateId = nextId;
  }
  ring[side[Side.Link | Node.Greater] & Node.RingMask] = lesserRest;
  ring[side[Side.Link | Node.Lesser] & Node.RingMask] = greaterRest;
  return count;
}

/** Returns the distance of the match at `walkMatches[item]`. `index` is the block index that was searched. */
export function walkMatchDistance(item: number, index: number): number {
  return (index - nodes[((walkMatches[item & WalkMatch.Mask] >> WalkMatch.Shift) & Node.RingMask) | Node.Position]) | 0;
}

/**
 * Returns the match at `walkMatches[item]` as a packed match (see `Block.lengthBits`), or 0 if `item` is negative.
 * `index` is the block index that was searched.
 */
export function packWalkMatch(item: number, index: number, { lengthBits }: Block): number {
  const length = min(walkMatches[item & WalkMatch.Mask] & WalkMatch.Mask, (1 << lengthBits) - 1);
  // For a negative `item`, the masks keep the reads in bounds, and `~(item >> 31)` is 0, which clears the result.
  return ((walkMatchDistance(item, index) << lengthBits) | length) & ~(item >> 31);
}
