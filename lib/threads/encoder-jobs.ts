import { ENCODER_FORMATS } from '../any-format/encoder-formats.js';
import { EncoderInstance } from '../codec/wasm/encoder-instance.js';
import { InstancePool } from '../codec/wasm/instance-pool.js';
import { encoderPools } from '../codec/wasm/pool-choice.js';
import { EncoderPump } from '../pumps/encoder-pump.js';
import { XzBlockPump } from '../xz/block-pump.js';
import type { JobRunner } from './job-host.js';
import type { EncoderSpec } from './protocol.js';

export const encoderJobs: JobRunner<EncoderSpec> = {
  createPump: ({ format, options, isBlock }) =>
    isBlock ? new XzBlockPump(options) : new EncoderPump(ENCODER_FORMATS[format], options),
  useModule: (module, quota) => encoderPools.set(module && new InstancePool(module, EncoderInstance, quota)),
};
