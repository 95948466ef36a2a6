// The option `singleMember`, in the decoders and the synchronous functions.
import * as lzip from 'lzlib-ts';
import * as lzma from 'lzlib-ts/lzma';
import { findMembers, merge, repair, salvage } from 'lzlib-ts/recover';
import * as xz from 'lzlib-ts/xz';
import { concat, mixed, text, withFlip } from '../support/data';
import { flushedStream, readAll, split } from '../support/drive';
import { sample } from '../support/effort';
import { describeWith, run } from '../support/tools';
import { xzPack } from '../support/xz';

const { Errno } = lzip;
const empty = Buffer.alloc(0);
const [short, long] = [text(150), mixed(300_000)];
const raw = { raw: true, dictionarySize: 1 << 16 };

/** Writes packets, with no `finish`, and reads after each. `unused` includes what the decoder did not take. */
function receivePackets(decoder, packets, readSize?) {
  const [chunks, refused] = [[], []];
  /** How many bytes had been offered when `finished` turned true. */
  let finishedAt;
  let offered = 0;
  for (let packet of packets) {
    offered += packet.length;
    for (let taken = 1; taken > 0 && packet.length > 0; packet = packet.subarray(Math.max(taken, 0))) {
      taken = decoder.write(packet);
      chunks.push(readAll(decoder, readSize));
    }
    refused.push(packet);
    if (decoder.finished()) finishedAt ??= offered;
  }
  const result = { output: concat(...chunks), unused: concat(decoder.unusedInput(), ...refused), finishedAt };
  const counts = { error: decoder.errorMessage(), totalIn: decoder.totalInSize() };
  decoder.close();
  return { ...result, ...counts };
}

/** `pack` returns one member, and `optionsFor` what its decoder needs. Both take the data. */
function testFormat(_, { Decoder, decompress }, pack, optionsFor = undefined) {
  const settingsFor = (data) => ({ ...optionsFor?.(data), singleMember: true });

  test('stops at the last byte of the member, whatever follows and however the packets fall', () => {
    for (const data of [empty, short]) {
      const [member, options] = [Buffer.from(pack(data)), settingsFor(data)];
      for (const rest of [empty, concat('OK\r\n'), Buffer.alloc(8), member.subarray(0, 3), member]) {
        const input = concat(member, rest);
        const expected = { output: data, unused: rest, error: '', totalIn: member.length };
        // Cuts far from the member's end are tried with nothing after it.
        const firstCut = rest.length > 0 ? Math.max(member.length - 30, 0) : 0;
        const cuts = [...Array(Math.min(input.length, member.length + 12) + 1).keys()].slice(firstCut);
        for (const cut of [...sample(cuts), member.length - 1, member.length]) {
          const packets = [input.subarray(0, cut), input.subarray(cut)];
          const finishedAt = cut >= member.length ? cut : input.length;
          expect(receivePackets(new Decoder(options), packets)).toEqual({ ...expected, finishedAt });
        }
        const byBytes = receivePackets(new Decoder({ ...options, workLimit: 1 }), split(input, 1), 1);
        expect(byBytes).toEqual({ ...expected, finishedAt: member.length });
        expect(decompress(input, options)).toHoldBytes(data);
      }
    }
  });

  test('does so after long data, with more behind it than a decoder holds', () => {
    const [member, options] = [pack(long), settingsFor(long)];
    const rest = concat(member, long);
    const input = concat(member, rest);
    for (const size of [1460, member.length, input.length])
      expect(receivePackets(new Decoder(options), split(input, size))).toMatchObject({ output: long, unused: rest });
    expect(decompress(input, options)).toHoldBytes(long);
  });

  test('is finished once the member is read out, and stays so until a reset', () => {
    const member = pack(short);
    const decoder = new Decoder(settingsFor(short));
    for (let round = 0; round < 2; round++) {
      decoder.write(concat(member, member));
      expect([decoder.read(null, 0, short.length - 1), decoder.finished()]).toEqual([short.length - 1, false]);
      expect([decoder.read(null, 0, 1), decoder.finished(), decoder.memberFinished()]).toEqual([1, true, true]);
      expect([decoder.writeSize(), decoder.write(member), decoder.hasWork()]).toEqual([0, 0, false]);
      expect([decoder.read(null), decoder.finish(), decoder.read(null), decoder.finished()]).toEqual([0, 0, 0, true]);
      expect([decoder.errno(), decoder.totalOutSize()]).toEqual([Errno.Ok, short.length]);
      expect(decoder.unusedInput()).toHoldBytes(member);
      expect([decoder.reset(), decoder.finished()]).toEqual([0, false]);
    }
  });

  test('still reports a cut', () => {
    const member = pack(short);
    for (const size of [0, 20, member.length - 1]) {
      const decode = () => decompress(member.subarray(0, size), settingsFor(short));
      expect(decode).toThrow(expect.objectContaining({ errno: Errno.UnexpectedEof }));
    }
  });
}

const withSize = (data) => ({ ...raw, size: data.length });

describe.each([
  ['lzip', lzip, (data) => lzip.compress(data, { level: 1 })],
  ['flushed lzip', lzip, (data) => flushedStream(new lzip.Encoder({ level: 0 }), [data])],
  ['xz in blocks', xz, (data) => xz.compress(data, { level: 0, blockSize: 100_000, filters: ['x86'] })],
  ['lzma', lzma, (data) => lzma.compress(data, { level: 0 })],
  ['lzma with a size', lzma, (data) => lzma.compress(data, { level: 0, size: data.length })],
  ['raw LZMA with a size', lzma, (data) => lzma.compress(data, { level: 1, ...withSize(data) }), withSize],
  [
    'filtered raw LZMA',
    lzma,
    (data) => lzma.compress(data, { level: 1, ...raw, filters: ['x86'] }),
    () => ({ ...raw, filters: ['x86'] }),
  ],
])('%s', testFormat);

describeWith('lzip.lzip', 'xz').each([
  ['lzip', lzip, (input) => run('lzip.lzip', ['-c0'], { input }).stdout],
  ['xz', xz, (data) => xzPack(data, '-0')],
  ['lzma', lzma, (data) => xzPack(data, '-0', '-Flzma')],
  ['raw LZMA', lzma, (data) => xzPack(data, '-Fraw', '--lzma1=preset=0,dict=64KiB'), () => raw],
  ['raw LZMA with a size and a marker', lzma, (data) => xzPack(data, '-Fraw', '--lzma1=preset=0,dict=64KiB'), withSize],
  ['raw LZMA2', xz, (data) => xzPack(data, '-Fraw', '--lzma2=preset=0,dict=64KiB'), () => raw],
])('%s from an outside tool', testFormat);

test.each([
  ['lzip', lzip, -20],
  ['xz', xz, -12],
])('damage in the last bytes of %s is an error', (_, { compress, decompress, Decoder }, index) => {
  const input = concat(withFlip(compress(short), index), 'rest');
  const result = receivePackets(new Decoder({ singleMember: true }), [input]);
  expect(result).toMatchObject({ finishedAt: undefined, error: expect.stringMatching(/CRC|corrupt/) });
  expect(() => decompress(input, { singleMember: true })).toThrow(expect.objectContaining({ errno: Errno.DataError }));
});

describe('is refused', () => {
  const options = { singleMember: true };
  const [member, stream] = [lzip.compress(short), xz.compress(short)];

  test.each([lzip, xz, lzma])(
    "with a bad value, or with trailing: 'error': %#",
    ({ compress, decompress, Decoder }) => {
      const decoder = new Decoder({ singleMember: 1 });
      expect([decoder.errno(), decoder.read(null)]).toEqual([Errno.BadArgument, -1]);
      expect(() => decompress(compress(short), { singleMember: 1 })).toThrow(/singleMember must be true or false/);
      expect(() => decompress(compress(short), { ...options, trailing: 'error' })).toThrow(/contradicts singleMember/);
      expect(decompress(compress(short), { singleMember: false, trailing: 'error' })).toHoldBytes(short);
    },
  );

  test.each([
    ['decompressRange of lzip', () => lzip.decompressRange(member, 0, 9, options)],
    ['decompressRange of xz', () => xz.decompressRange(stream, 0, 9, options)],
    ['openReader of lzip', () => lzip.openReader(member, options)],
    ['openReader of xz', () => xz.openReader(stream, options)],
    ['findMembers', () => findMembers(member, options)],
    ['salvage', () => salvage(member, options)],
    ['repair', () => repair(member, options)],
    ['merge', () => merge([member, member], options)],
    ['MessageDecoder', () => new lzip.MessageDecoder(options)],
    ['MessageDecoder of lzlib frames', () => new lzip.MessageDecoder({ ...options, frames: 'lzlib' })],
  ])('by %s', async (_, call) => {
    await expect((async () => call())()).rejects.toThrow(/^singleMember needs a Decoder/);
  });
});
