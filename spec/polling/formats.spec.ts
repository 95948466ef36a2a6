// What the shared engines and adapters promise, seen through .xz and .lzma.
import { Errno, LzipError } from 'lzlib-ts';
import * as lzma from 'lzlib-ts/lzma';
import * as xz from 'lzlib-ts/xz';
import { concat, mixed, randomBytes, text } from '../support/data';
import { drive, readAll, receive, split } from '../support/drive';

const data = text(20_000);
const large = concat(mixed(200_000), randomBytes(140_000), mixed(100_000, 2));

describe.each([
  { name: 'xz', ...xz, streams: [xz.XzCompressionStream, xz.XzDecompressionStream] },
  { name: 'lzma', ...lzma, streams: [lzma.LzmaCompressionStream, lzma.LzmaDecompressionStream] },
])('$name', ({ compress, decompress, Decoder, Encoder, streams }) => {
  const packed = compress(data);

  test.each([
    ['Encoder', Encoder, large, 'totalInSize'],
    ['Decoder', Decoder, compress(large, { level: 0 }), 'totalOutSize'],
  ])("workLimit bounds each of the %s's reads, and hasWork misses nothing", (_, Coder, input, progress) => {
    const coder = new Coder({ level: 1, workLimit: 1000 });
    let longest = 0;
    for (let written = 0; !coder.finished();) {
      written += coder.write(input, written, Math.min(3001, input.length - written));
      if (written === input.length) coder.finish();
      while (coder.hasWork()) {
        const before = coder[progress]();
        coder.read(null);
        longest = Math.max(longest, coder[progress]() - before);
      }
      const before = coder[progress]();
      expect([coder.read(null), coder[progress]()]).toEqual([0, before]);
    }
    expect(coder[progress]()).toBe(large.length);
    expect(longest).toBeLessThanOrEqual(1000 + 8192);
  });

  test('a read decodes at most 64 KiB more than it was asked for', () => {
    const decoder = new Decoder();
    decoder.write(compress(Buffer.alloc(1_000_000), { level: 0 }));
    expect(decoder.read(null, 0, 10)).toBe(10);
    expect(decoder.totalOutSize()).toBeLessThanOrEqual(10 + 65_536);
    expect(decoder.read(null)).toBe(1_000_000 - 10);
  });

  test('the read that gives the last byte finishes the member, with no finish, and leaves what follows', () => {
    const decoder = new Decoder();
    decoder.write(concat(packed, 'what follows the stream'));
    expect([decoder.read(null, 0, data.length - 1), decoder.memberFinished()]).toEqual([data.length - 1, false]);
    expect([decoder.read(null, 0, 1), decoder.memberFinished(), decoder.memberPosition()]).toEqual([
      1,
      true,
      packed.length,
    ]);
    expect([decoder.read(null), decoder.errno(), decoder.memberPosition()]).toEqual([-1, Errno.HeaderError, 0]);
    expect(decoder.unusedInput()).toHoldBytes('what follows the stream');
  });

  test('a cut-off stream waits until finish, and reset clears the error', () => {
    const decoder = new Decoder();
    const start = receive(decoder, packed.subarray(0, 5000));
    expect(start.length).toBeGreaterThan(5000);
    expect([decoder.hasWork(), decoder.errno(), decoder.finish(), decoder.read(null)]).toEqual([
      false,
      Errno.Ok,
      0,
      -1,
    ]);
    expect([decoder.errno(), decoder.write(packed), decoder.writeSize()]).toEqual([Errno.UnexpectedEof, -1, -1]);
    expect(decoder.errorMessage()).toMatch(/^input ends in .* \(at input byte 5000\)$/);
    expect([decoder.reset(), decoder.errno(), decoder.totalInSize()]).toEqual([0, Errno.Ok, 0]);
    expect(drive(decoder, packed).output).toHoldBytes(data);
    expect(decompress(packed.subarray(0, 5000), { partial: true })).toHoldBytes(start);
  });

  test('decoders that take turns do not disturb each other', () => {
    const [first, second] = [new Decoder(), new Decoder()];
    const outputs = split(packed, 50).map((piece) => [receive(first, piece), receive(second, piece)]);
    for (const side of [0, 1]) expect(concat(...outputs.map((pair) => pair[side]))).toHoldBytes(data);
  });

  test("memory follows the data, and the cap the header's dictionary", () => {
    const before = process.memoryUsage().arrayBuffers;
    // After a read, the header keeps its dictionary.
    const encoder = new Encoder({ dictionarySize: 2 ** 29 });
    const huge = concat(readAll(encoder), drive(encoder, data).output);
    const decoder = new Decoder({ maxDictionarySize: 2 ** 29 });
    decoder.write(huge);
    expect(readAll(decoder)).toHoldBytes(data);
    expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(4 << 20);
    expect(drive(new Decoder({ maxDictionarySize: 2 ** 29 - 1 }), huge).errno).toBe(Errno.MemError);
  });

  test.each([
    [Encoder, { level: 10 }],
    [Encoder, { workLimit: 0 }],
    [Encoder, 'fast'],
    [Decoder, { maxDictionarySize: -1 }],
    [Decoder, { workLimit: 0.5 }],
  ])('bad options give a coder whose calls fail: %#', (Coder, options) => {
    const coder = new Coder(options);
    expect([coder.errno(), coder.write(data), coder.read(null), coder.finish(), coder.close()]).toEqual([
      Errno.BadArgument,
      -1,
      -1,
      -1,
      0,
    ]);
  });

  test("the functions throw the root's LzipError", () => {
    expect(() => decompress(new Uint8Array(0))).toThrow(expect.objectContaining({ errno: Errno.UnexpectedEof }));
    expect(() => decompress(packed, { maxOutputSize: 100 })).toThrow(LzipError);
  });

  test('the web streams give what the functions do', async () => {
    const through = async (input, Stream) =>
      new Uint8Array(await new Response(new Blob(split(input, 999)).stream().pipeThrough(new Stream())).arrayBuffer());
    expect(await through(data, streams[0])).toHoldBytes(packed);
    expect(await through(packed, streams[1])).toHoldBytes(data);
  });
});
