// The binary trees of one part. As in `TreeFinder`, each position becomes the root of its gram's tree, and
// meets its matches on the way. But here all that a walk touches is in the cache, and at a fixed address.

import { Workspace } from '../../../workspace.js';
import { max, min } from '../../integers.js';
import { type Block, Prefix, prefixHash } from './block.js';

const { clz32 } = Math;

/**
 * A node is named by its position's rank in the part, times `Size`. It has a copy of the first bytes there,
 * which settle most comparisons.
 */
export const enum Node {
  Lesser,
  Greater,
  Position,
  /** These two tell the gram exactly. */
  Hash,
  FirstWord,
  /** The two words that follow the gram. Being big-endian, they sort as their bytes do. */
  NearKey = 6,
  FarKey,
  Size,
  SizeBits = 3,
  KeyedLength = Prefix.Width + 8,
  /** The nodes lie in a ring, so a part that is larger than this forgets its oldest positions. */
  RingSize = Size << 14,
  RingMask = RingSize - 1,
  None = -1,
}

const enum Root {
  MaxBits = 15,
  /** Past this many buckets that other grams hold, a gram takes one over. */
  MaxProbes = 4,
}

/** For each side of a walk, by the child that the walk takes from its nodes: its open link, and its last node's length. */
const enum Side {
  Link = 0,
  Length = 2,
  Count = 4,
}

/** A match on the trail is its node above its length. There are fewer of them than lengths. */
const enum Trail {
  Shift = 9,
  Mask = (1 << Shift) - 1,
}

/** The roots and the nodes, which a part keeps from one step to the next. */
export const treeWorkspace = new Workspace(4 * ((1 << Root.MaxBits) + Node.RingSize));
const roots = new Int32Array(treeWorkspace.live.buffer, 0, 1 << Root.MaxBits);
const nodes = new Int32Array(treeWorkspace.live.buffer, roots.byteLength);
const sides = new Int32Array(new ArrayBuffer(4 * Side.Count));
/** Each match of the last walk that was longer than all before it. */
const trail = new Int32Array(1 << Trail.Shift);

/** The bytes of the workspace that a part of `count` positions uses. */
export function usedBytes(count: number): number {
  return roots.byteLength + 4 * Math.min(count * Node.Size, Node.RingSize);
}

/** Empties enough roots for a part of `count` positions, and gives how many bits choose one. */
export function clearRoots(count: number): number {
  const bits = min(34 - clz32(count), Root.MaxBits);
  roots.fill(Node.None, 0, 1 << bits);
  return bits;
}

/** Makes the node for a block index. It is in no tree yet. */
export function createNode(self: number, view: DataView, index: number): void {
  const own = self & Node.RingMask & -Node.Size;
  nodes[own | Node.Position] = index;
  nodes[own | Node.Hash] = prefixHash(view, index);
  nodes[own | Node.FirstWord] = view.getInt32(index, true);
  nodes[own | Node.NearKey] = view.getInt32((index + Prefix.Width) | 0);
  nodes[own | Node.FarKey] = view.getInt32((index + Prefix.Width + 4) | 0);
}

/** A node's links as two distances in ranks, of 16 bits each. One that leads nowhere is too far for any ring. */
export function packLinks(self: number): number {
  const own = self & Node.RingMask;
  return packLink(self, nodes[own]) | (packLink(self, nodes[own | Node.Greater]) << 16);
}

function packLink(self: number, child: number): number {
  return (min((self - child) >> Node.SizeBits, 0xffff) | (child >> 31)) & 0xffff;
}

/** Gives a node the links that `packLinks` took. */
export function unpackLinks(self: number, links: number): void {
  const own = self & Node.RingMask;
  nodes[own] = self - (links & 0xffff) * Node.Size;
  nodes[own | Node.Greater] = self - (links >>> 16) * Node.Size;
}

export function positionOf(self: number): number {
  return nodes[(self & Node.RingMask) | Node.Position];
}

/** Makes a node the root for its gram, and gives the last root. One before `oldest` stands for none. */
export function replaceRoot(self: number, oldest: number, partitionBits: number, rootBits: number): number {
  const hash = nodes[(self & Node.RingMask) | Node.Hash];
  const word = nodes[(self & Node.RingMask) | Node.FirstWord];
  let bucket = ((hash << partitionBits) >>> (32 - rootBits)) | 0;
  let root = roots[bucket];
  for (let probes = 1; ; probes = (probes + 1) | 0) {
    const node = root & Node.RingMask;
    const difference = (nodes[node | Node.Hash] ^ hash) | (nodes[node | Node.FirstWord] ^ word);
    if ((difference & ~((root - oldest) >> 31)) === 0) break;
    bucket = (bucket + 1) & ((1 << rootBits) - 1);
    root = probes < Root.MaxProbes ? roots[bucket] : Node.None;
  }
  roots[bucket] = self;
  return root;
}

/**
 * Splits the tree under `root` between a node's two sides, and gives the size of the trail. A match of `limit`
 * bytes ends the walk. Arithmetic stands in for the branches that are hard to predict.
 */
export function walk(self: number, root: number, oldest: number, depth: number, view: DataView, limit: number): number {
  // V8 does not treat module constants as such in a nested loop, unless they are loaded before it.
  const ring = nodes;
  const side = sides;
  const matches = trail;
  const own = self & Node.RingMask;
  const ourNear = ring[own | Node.NearKey];
  side[Side.Link | Node.Lesser] = own | Node.Greater;
  side[Side.Link | Node.Greater] = own | Node.Lesser;
  side[Side.Length | Node.Lesser] = side[Side.Length | Node.Greater] = 0;
  let best = 0;
  let count = 0;
  let lesserRest: number = Node.None;
  let greaterRest: number = Node.None;

  for (let candidate = root | 0, left = depth | 0; left > 0 && candidate >= oldest; left = (left - 1) | 0) {
    const node = candidate & Node.RingMask;
    const isNearEqual = +(ring[node | Node.NearKey] === ourNear) & 1;
    let ours = ring[own | Node.NearKey | isNearEqual];
    let theirs = ring[node | Node.NearKey | isNearEqual];
    let length = (Prefix.Width + (isNearEqual << 2)) | 0;
    if (ours === theirs) {
      const index = ring[own | Node.Position];
      const source = ring[node | Node.Position];
      length = (max(min(side[Side.Length], side[Side.Length | 1]), Node.KeyedLength) - 4) | 0;
      do {
        length = (length + 4) | 0;
        ours = view.getInt32((index + length) | 0);
        theirs = view.getInt32((source + length) | 0);
      } while (ours === theirs && length < limit);
    }
    length = (length + (clz32(ours ^ theirs) >> 3)) | 0;
    if (length >= limit) {
      // As good as equal: the position takes the candidate's place.
      matches[count++ & Trail.Mask] = (node << Trail.Shift) | limit;
      lesserRest = ring[node];
      greaterRest = ring[node | Node.Greater];
      break;
    }
    matches[count & Trail.Mask] = (node << Trail.Shift) | length;
    count = (count + +(length > best)) | 0;
    best = max(best, length);
    const child = +(theirs >>> 0 < ours >>> 0) & 1;
    ring[side[Side.Link | child] & Node.RingMask] = candidate;
    side[Side.Link | child] = node | child;
    side[Side.Length | child] = length;
    candidate = ring[node | child];
  }
  ring[side[Side.Link | Node.Greater] & Node.RingMask] = lesserRest;
  ring[side[Side.Link | Node.Lesser] & Node.RingMask] = greaterRest;
  return count;
}

/** The distance from a block index to the trail's match number `place`. */
export function trailDistance(place: number, index: number): number {
  return (index - nodes[((trail[place & Trail.Mask] >> Trail.Shift) & Node.RingMask) | Node.Position]) | 0;
}

/** That match as a note, or 0 if `place` is negative. */
export function trailNote(place: number, index: number, { lengthBits }: Block): number {
  const length = min(trail[place & Trail.Mask] & Trail.Mask, (1 << lengthBits) - 1);
  return ((trailDistance(place, index) << lengthBits) | length) & ~(place >> 31);
}
