import fc from 'fast-check';
import { ByteQueue } from '../../../lib/codec/byte-queue';
import * as decoder from '../../../lib/codec/decode/range-decoder';
import { DecoderRegister } from '../../../lib/codec/decode/state';
import * as encoder from '../../../lib/codec/encode/range-encoder';

/** A part is a kind, a count of bits and a value. Each kind and count has a tree of its own. */
const part = fc
  .tuple(fc.constantFrom('flag', 'tree', 'direct'), fc.integer({ min: 1, max: 26 }), fc.constantFrom(0, -1, 0x2d5a3c7))
  .map(([kind, count, pattern]) => {
    const bits = { flag: 1, tree: 1 + (count % 8), direct: count }[kind];
    return { kind, bits, value: pattern & ((1 << bits) - 1), tree: kind === 'flag' ? 0 : 256 * bits };
  });
const parts = fc.array(part, { maxLength: 300, size: 'max' });

function drain(output) {
  const { encoderRegisters, EncoderRegister, pendingBytes } = encoder;
  encoder.drainPendingBytes(pendingBytes, encoderRegisters[EncoderRegister.PendingBytes], output);
  encoderRegisters[EncoderRegister.PendingBytes] = 0;
}

/** Codes a run, and drains it after each part so that carries must reach into the output. */
function encode(list, end) {
  const output = new ByteQueue();
  encoder.resetEncoderModel();
  encoder.initRangeEncoder();
  for (const { kind, bits, value, tree } of list) {
    if (kind === 'flag') encoder.encodeFlag(tree, value);
    else if (kind === 'tree') encoder.encodeTree(tree, bits, value);
    else encoder.encodeDirectBits(bits, value);
    drain(output);
  }
  const isLastByteNeeded = end() ?? true;
  drain(output);
  return Buffer.from(output.peek(output.length - Number(!isLastByteNeeded)));
}

/** The same arithmetic with numbers of any length, where no carry needs care. Gives the final interval. */
function exactInterval(list) {
  const chances = new Map();
  let [low, range, size] = [0n, 2n ** 32n - 1n, 5];
  for (const { kind, bits, value, tree } of list) {
    for (let place = bits - 1; place >= 0; place--) {
      const bit = (value >> place) & 1;
      const context = `${tree} ${place} ${value >> (place + 1)}`;
      const chance = chances.get(context) ?? 1024;
      const bound = kind === 'direct' ? range / 2n : (range / 2048n) * BigInt(chance);
      if (kind !== 'direct') chances.set(context, bit ? chance - (chance >> 5) : chance + ((2048 - chance) >> 5));
      [low, range] = bit ? [low + bound, kind === 'direct' ? bound : range - bound] : [low, bound];
      if (range < 2n ** 24n) [low, range, size] = [low * 256n, range * 256n, size + 1];
    }
  }
  return { low, range, size };
}

const numberOf = (bytes, size) => BigInt(`0x${bytes.toString('hex').padEnd(2 * size, '0')}`);

test('a run is the low end of the exact interval', () => {
  fc.assert(
    fc.property(parts, (list) => {
      const bytes = encode(list, encoder.flushRangeEncoder);
      const { low, size } = exactInterval(list);
      expect([bytes.length, numberOf(bytes, size)]).toEqual([size, low]);
    }),
  );
});

test('the short ending lies in that interval, and has a last byte only where zeros would not do', () => {
  const lengths = new Set();
  fc.assert(
    fc.property(parts, (list) => {
      const bytes = encode(list, encoder.flushRangeEncoderShort);
      const { low, range, size } = exactInterval(list);
      const value = numberOf(bytes, size);
      expect(value >= low && value < low + range).toBe(true);
      const zerosWouldDo = BigInt.asUintN(32, -low) < range;
      expect(size - bytes.length).toBe(zerosWouldDo ? 4 : 3);
      lengths.add(size - bytes.length);
    }),
  );
  expect(lengths.size).toBe(2);
});

test('the range decoder gives each part back, and takes exactly the run', () => {
  fc.assert(
    fc.property(parts, (list) => {
      const bytes = encode(list, encoder.flushRangeEncoder);
      const { decoderWorkspace, decoderRegisters: registers, decoderInput: input } = decoder;
      decoder.resetDecoderModel({ model: decoderWorkspace.live, registers }, { lc: 3, lp: 0, pb: 2 });
      input.set(bytes);
      decoder.initRangeDecoder({ input, registers });
      const values = list.map(({ kind, bits, tree }) => {
        if (kind === 'flag') return Number(decoder.decodeFlag(tree));
        return kind === 'tree' ? decoder.decodeTree(tree, bits) : decoder.decodeDirectBits(bits);
      });
      decoder.normalize();
      expect(values).toEqual(list.map(({ value }) => value));
      expect(decoder.decoderRegisters[DecoderRegister.Input]).toBe(bytes.length);
    }),
  );
});
