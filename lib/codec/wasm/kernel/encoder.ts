// The exports of the encoder's module: the entry points of the hot code, and the shared arrays that it works on. Their
// callers go through `Backend.choose`, which picks either these or the JavaScript that they were compiled from.
export { searchRepeats } from '../../encode/find/block/long-repeats.js';
export { restoreNodes, searchEntries } from '../../encode/find/block/partition-trees.js';
export { advancePartitions } from '../../encode/find/block/partitions.js';
export { clearRoots, findFirstNode, packNodes, treeState } from '../../encode/find/block/tree-walk.js';
export { insertThrough, rehashPositions } from '../../encode/find/linked-finder.js';
export { encodeGreedily } from '../../encode/parse/fast-parser.js';
export { graphArrivals, graphRows } from '../../encode/parse/graph.js';
export { encodeQuickly } from '../../encode/parse/quick-file-parser.js';
export { encodeOptimally } from '../../encode/parse/optimal-parser.js';
export { priceState } from '../../encode/prices.js';
export { encoderRegisters, modelState, pendingBytes } from '../../encode/range-encoder.js';
export { flushRangeEncoder, flushRangeEncoderShort, initRangeEncoder } from '../../encode/range-encoder.js';
export { encodeMarker } from '../../encode/symbols.js';
export { crc64, updateCrc32, updateCrc64 } from './crc.js';
