// Failed allocations, and bytes that cannot be used as they are.
import { compress, Decoder, decompress, Encoder, Errno, MessageDecoder, MessageEncoder } from 'lzlib-ts';
import { StopReason } from '../../lib/codec/decode/state';
import { LongInputEncoder, LzmaEncoder } from '../../lib/codec/encode/index';
import { failureFromStop } from '../../lib/lzma/corruption';
import { preallocateOutput } from '../../lib/pumps/one-call';
import { encoderJobs } from '../../lib/threads/encoder-jobs';
import { createJobHost } from '../../lib/threads/job-host';
import { text } from '../support/data';

const data = text(20_000);
const outOfMemory = () => {
  throw new RangeError('Array buffer allocation failed');
};

afterEach(() => jest.restoreAllMocks());

test('an allocation that fails in finish is a fatal MemError', () => {
  const encoder = new Encoder();
  encoder.write(data);
  jest.spyOn(LongInputEncoder.prototype, 'prepareFinish').mockImplementation(outOfMemory);
  expect([encoder.finish(), encoder.errno(), encoder.writeSize()]).toEqual([-1, Errno.MemError, -1]);
});

test('a MessageEncoder whose reset fails must be reset again', () => {
  const encoder = new MessageEncoder();
  const frame = encoder.encode(data);
  jest.spyOn(LzmaEncoder.prototype, 'restart').mockImplementationOnce(outOfMemory);
  expect(() => encoder.reset()).toThrow(expect.objectContaining({ code: 'LZ_mem_error' }));
  expect(() => encoder.encode(data)).toThrow(/must be reset/);
  encoder.reset();
  expect(encoder.encode(data)).toHoldBytes(frame);
});

test('a decoder of lzlib frames takes nothing once it is closed', () => {
  const decoder = new MessageDecoder({ frames: 'lzlib' });
  decoder.close();
  expect(() => decoder.decode(new MessageEncoder({ frames: 'lzlib' }).encode('late'))).toThrow(/closed/);
});

test('a claimed size that cannot be allocated is done without', () => {
  expect(preallocateOutput({ length: 2 ** 50 } as never, () => 2 ** 52)).toHaveLength(0);
});

test('a match beyond the 1.5 GiB that a decoder keeps is a memory limit, not damage', () => {
  const errnoFor = (position) =>
    failureFromStop(StopReason.BeyondDictionary, { dictionarySize: 3 << 29, wrap: 0, position } as never, 2 ** 32 - 1)
      .errno;
  expect([errnoFor((3 << 29) + 1), errnoFor(1000)]).toEqual([Errno.MemError, Errno.DataError]);
});

test('an ArrayBuffer that has been transferred is named', () => {
  const buffer = new ArrayBuffer(8);
  structuredClone(buffer, { transfer: [buffer] });
  expect(() => compress(buffer)).toThrow(/has been transferred/);
});

test('a buffer that cannot be sliced can be written from and read into', () => {
  const guarded = (bytes) => Object.defineProperty(Uint8Array.from(bytes), 'constructor', { get: outOfMemory });
  const [packed, output, decoder] = [guarded(compress(data)), guarded(Buffer.alloc(data.length + 3)), new Decoder()];
  expect([decoder.write(packed, 0, 100), decoder.write(packed, 100)]).toEqual([100, packed.length - 100]);
  expect(decoder.read(output, 3)).toBe(data.length);
  expect(Buffer.from(output.buffer, 3)).toHoldBytes(data);
  expect(decompress(packed)).toHoldBytes(data);
});

test("a bug's error has the exception as its cause, for its stack", () => {
  const bug = new TypeError('a bug');
  jest.spyOn(LzmaEncoder.prototype, 'encode').mockImplementation(() => {
    throw bug;
  });
  expect(() => compress(data)).toThrow(expect.objectContaining({ code: 'LZ_library_error', cause: bug }));
});

test("what a worker's pump throws, if it is no LzipError, is reported in words", async () => {
  const report = await new Promise((post) => {
    const spec = { kind: 'encoder', format: 'lzip', options: { level: 99 } } as const;
    createJobHost(
      { encoder: encoderJobs },
      post,
    )({ id: 1, kind: 'open', spec, outputLimit: 1, reportsProgress: false });
  });
  expect(report).toEqual({ id: 1, kind: 'failed', failure: expect.stringMatching(/level must be/) });
});
