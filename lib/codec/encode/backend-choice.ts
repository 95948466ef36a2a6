// Says when an encoder is worth moving to WebAssembly, and how large a memory it needs there.
import type { EncoderKernel } from '../encoder-backend.js';
import { MIN_BLOCK_FINDER_INPUT, suitsBlockFinder } from './block-strategy.js';
import { type LzmaSettings, MIN_TREE_LIMIT } from './strategy.js';

/** Where an encoder gets its kernel. */
export interface KernelSource {
  /** Whether an encoder must use WebAssembly however little input it has. */
  readonly isForced: boolean;
  /** Returns a kernel with at least `size` bytes of storage, or null if none is available. */
  acquire(size: number): EncoderKernel | null;
}

/**
 * WebAssembly memories are scarce, because each reserves gigabytes of address space. A large one also makes the host
 * collect its garbage. So an encoder acquires one only once it has been given this much input.
 */
export const enum WasmInput {
  /** A flush with less input than this rules WebAssembly out. Once coding has begun, `Streamed` applies instead. */
  Flushed = 1 << 14,
  /** For input of unknown size. Until then the encoder codes in JavaScript. */
  Streamed = 5 << 10,
  /** The same with a dictionary over `MAX_SMALL_DICTIONARY`, for which such input needs a large memory. */
  StreamedInLargeMemory = 1 << 16,
  /** For input that is whole at `finish`. This is low because the memory is small, and will soon be released. */
  Finished = 1 << 11,
  /** With this much waiting, an encoder does not wait for a `read`, so that the rest need not be copied twice. */
  Written = 1 << 20,
}

/** Up to this size, a memory stays under the 64 MiB at which V8 starts a full collection. */
const MAX_SMALL_DICTIONARY = 2 << 20;

/** How much storage to ask of a kernel. */
const enum KernelSize {
  /** Rounding up to this lets one memory be reused for inputs of different sizes. */
  Step = 8 << 20,
  /** With the module's own arrays, every address is then a positive int32. */
  Max = 255 * Step,
}

/** Returns whether input of unknown size is worth a kernel, now that `inputSize` bytes of it have come. */
export function isLongStream({ dictionarySize }: LzmaSettings, inputSize: number): boolean {
  return inputSize >= (dictionarySize <= MAX_SMALL_DICTIONARY ? WasmInput.Streamed : WasmInput.StreamedInLargeMemory);
}

/**
 * Returns the bytes of storage for a window of `windowSize` bytes, and for a parser that is given up to `maxInput`, or
 * null if no kernel could hold them. It need not be exact: pages that are never touched cost nothing, and a parser that
 * does not fit runs in JavaScript.
 */
export function kernelSizeFor(lzma: LzmaSettings, windowSize: number, maxInput: number): number | null {
  const { dictionarySize, matchLenLimit, fast } = lzma;
  const smallArrays = fast ? 1 << 18 : 4 << 20;
  const hashTables = 3 * Math.min(dictionarySize, 16 * maxInput, 16 << 20);
  const links = (matchLenLimit < MIN_TREE_LIMIT ? 4 : 8) * Math.min(dictionarySize, maxInput);
  const streamingSize = windowSize + smallArrays + (fast ? 0 : hashTables + links);
  // The block finder has 8 bytes of entries for each position, and up to 2 of anchors and spans. Under `bulk` it needs
  // less, even with its stored trees.
  const blockSize = suitsBlockFinder(lzma, MIN_BLOCK_FINDER_INPUT) ? windowSize + smallArrays + 10 * maxInput : 0;
  // A block parser may have to do without, but the streaming one must fit.
  if (streamingSize > KernelSize.Max) return null;
  return Math.min(Math.ceil(Math.max(streamingSize, blockSize) / KernelSize.Step) * KernelSize.Step, KernelSize.Max);
}
