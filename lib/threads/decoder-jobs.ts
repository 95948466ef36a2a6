import { createDecoderPump } from '../any-format/decoder-pumps.js';
import { DecoderInstance } from '../codec/wasm/decoder-instance.js';
import { InstancePool } from '../codec/wasm/instance-pool.js';
import { decoderPools } from '../codec/wasm/pool-choice.js';
import type { JobRunner } from './job-host.js';
import type { DecoderSpec } from './protocol.js';

export const decoderJobs: JobRunner<DecoderSpec> = {
  createPump({ format, options, blockStart, dataOffset, sendsEvents }, record) {
    const pump = createDecoderPump(format, options, blockStart);
    // The output of the earlier segments counts toward `maxOutputSize`.
    pump.coder.countOutput(dataOffset);
    if (sendsEvents)
      pump.observer = { formatDetected: record, memberDecoded: record, trailingData: (bytes) => record(bytes.slice()) };
    return pump;
  },
  useModule: (module, quota) => decoderPools.set(module && new InstancePool(module, DecoderInstance, quota)),
};
