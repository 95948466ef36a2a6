import { Decoder, Encoder } from 'lzlib-ts';
import { CDecoder, CEncoder } from '../support/c-lzlib';
import { mixed, randomBytes, seeded } from '../support/data';
import { describeWith } from '../support/tools';

const MiB = 1 << 20;

/**
 * Encodes `count` blocks as one member, while every decoder's output is compared with them. `blockAt`
 * must give the same MiB for the same number. Gives the compressed size and the resident sizes on the way.
 */
function relay(encoder, decoders, count, blockAt) {
  const [packed, restored] = [Buffer.alloc(1 << 16), Buffer.alloc(1 << 16)];
  const positions = decoders.map(() => 0);
  const residentSizes = [];

  function check(decoder, index) {
    for (
      let size;
      (size = decoder.read(restored, 0, Math.min(restored.length, MiB - (positions[index] % MiB)))) !== 0;
    ) {
      if (size < 0) throw new Error(decoder.errorMessage());
      const start = positions[index] % MiB;
      if (restored.compare(blockAt(Math.floor(positions[index] / MiB)), start, start + size, 0, size))
        throw new Error(`wrong data at ${positions[index]}`);
      positions[index] += size;
    }
  }

  function pass() {
    for (let size; (size = encoder.read(packed)) > 0;) {
      for (const [index, decoder] of decoders.entries()) {
        for (let written = 0; written < size; check(decoder, index))
          written += decoder.write(packed, written, size - written);
      }
    }
  }

  for (let number = 0; number < count; number++) {
    for (let written = 0; written < MiB; pass()) written += encoder.write(blockAt(number), written);
    residentSizes.push(process.memoryUsage.rss());
  }
  encoder.finish();
  pass();
  expect([encoder.finished(), encoder.dataPosition()]).toEqual([true, count * MiB]);
  for (const [index, decoder] of decoders.entries()) {
    decoder.finish();
    check(decoder, index);
    expect([decoder.finished(), decoder.totalOutSize(), decoder.totalInSize()]).toEqual([
      true,
      count * MiB,
      encoder.totalOutSize(),
    ]);
  }
  const packedSize = encoder.totalOutSize();
  for (const coder of [encoder, ...decoders]) coder.close();
  return { packedSize, residentSizes };
}

describeWith('liblz')('large streams', () => {
  const pool = mixed(24 * MiB);

  test.each([{ level: 0 }, { level: 1 }, { level: 5 }, { level: 5, bulk: true }])(
    'over 4 GiB in one member with %j, and memory flat',
    (options) => {
      const blockAt = (number) => pool.subarray(seeded(number)(23 * MiB)).subarray(0, MiB);
      const { residentSizes } = relay(new Encoder(options), [new CDecoder(), new Decoder()], 4200, blockAt);
      expect(Math.max(...residentSizes) - Math.max(...residentSizes.slice(0, 400))).toBeLessThan(16 * MiB);
    },
  );

  test.each([
    ['our tree', Encoder, 20],
    ['our chain', Encoder, 5],
    ['C', CEncoder, 5],
  ])('a 512 MiB dictionary reaches back 511 MiB, from %s', (_, Kind, matchLenLimit) => {
    const [noise, zeros] = [randomBytes(MiB), Buffer.alloc(MiB)];
    const encoder = new Kind({ dictionarySize: 512 * MiB, matchLenLimit });
    const { packedSize } = relay(encoder, [new CDecoder(), new Decoder()], 1100, (number) =>
      number % 511 === 0 ? noise : zeros,
    );
    expect(packedSize).toBeLessThan(1.5 * MiB);
  });
});
