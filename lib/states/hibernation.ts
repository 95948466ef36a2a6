// Packs a codec's state with lzip's level 0, and unpacks it again. Both go block by block, so that a large dictionary
// need not stall the event loop.
import { ByteQueue } from '../codec/byte-queue.js';
import type { Hibernation, LzmaState } from '../codec/lzma-state.js';
import { compress } from '../lzip/compress.js';
import { lzipDecoderFormat } from '../lzip/decoder.js';
import { DecoderPump } from '../pumps/decoder-pump.js';
import { FlushMode } from '../pumps/pump.js';
import type { CoderAccess } from './access.js';
import { captureLzma, type Codec, emptyLzma, loadLzma } from './codec.js';

/** This is level 0's dictionary size, so larger blocks would hardly pack better. */
const BLOCK_SIZE = 1 << 16;

/**
 * Makes a coder hibernate, and yields before each block that it packs. Only the last step changes the coder. If that
 * codes anything before then, the caller must abandon the steps.
 */
export function* hibernateInSteps(access: CoderAccess): Generator<void, void, void> {
  const { lzma, needsLzma, properties, mayUseWasm, queues = [] } = access;
  if (!needsLzma) emptyLzma(lzma, 0);
  else if (!lzma.hibernation) {
    const state = captureLzma(lzma, properties);
    const packedBlocks = [];
    for (const block of blocksOf(state)) {
      yield;
      packedBlocks.push(compress(block, { level: 0 }));
    }
    emptyLzma(lzma, state.history.length);
    lzma.hibernation = createHibernation(lzma, state, packedBlocks, mayUseWasm);
  }
  for (const queue of queues) {
    const waiting = queue.peek(Infinity);
    Object.assign(queue, new ByteQueue());
    if (waiting.length > 0) queue.append(waiting);
  }
}

/** Returns views of a state's model, and then of the parts of its history. */
function blocksOf({ probabilities: { buffer, byteOffset, byteLength }, history }: LzmaState): Uint8Array[] {
  const blocks = [new Uint8Array(buffer, byteOffset, byteLength)];
  for (let start = 0; start < history.length; start += BLOCK_SIZE)
    blocks.push(history.subarray(start, start + BLOCK_SIZE));
  return blocks;
}

/** The result keeps no reference to the two arrays of `state`, which `packedBlocks` stand for. */
function createHibernation(
  lzma: Codec,
  state: LzmaState,
  packedBlocks: Uint8Array[],
  mayUseWasm?: boolean,
): Hibernation {
  const { probabilities, history, ...rest } = state;
  const [modelSize, historySize] = [probabilities.length, history.length];
  /** The arrays that `wake` is filling, and how many of their blocks it has done. */
  let waking: LzmaState | undefined;
  let wokenBlocks = 0;
  const allocate = () => ({ ...rest, probabilities: new Uint16Array(modelSize), history: new Uint8Array(historySize) });
  return {
    wake(budget) {
      const blocks = blocksOf((waking ??= allocate()));
      let work = 0;
      for (; work < budget && wokenBlocks < blocks.length; work += blocks[wokenBlocks++].length)
        unpackBlock(packedBlocks[wokenBlocks], blocks[wokenBlocks]);
      if (wokenBlocks === blocks.length) loadLzma(lzma, waking, mayUseWasm);
      return work;
    },
    unpack() {
      const unpacked = allocate();
      blocksOf(unpacked).forEach((block, index) => unpackBlock(packedBlocks[index], block));
      return unpacked;
    },
  };
}

/** This may run within another pump's step. So unlike `decompress`, it never uses the buffer that pumps share. */
function unpackBlock(packed: Uint8Array, target: Uint8Array): void {
  const pump = new DecoderPump(lzipDecoderFormat);
  pump.reusableBuffer = target as Uint8Array<ArrayBuffer>;
  Array.from(pump.process(packed, FlushMode.Finish));
}
