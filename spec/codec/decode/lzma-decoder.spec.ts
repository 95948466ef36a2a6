import { compress } from 'lzlib-ts';
import { ByteQueue } from '../../../lib/codec/byte-queue';
import { LzmaDecoder, StopReason } from '../../../lib/codec/decode/index';
import { rewindTo, takeSnapshot } from '../../../lib/recover/snapshot';
import { mixed } from '../../support/data';

const data = mixed(900_000);

function open(dictionarySize, spare) {
  const [decoder, input] = [new LzmaDecoder(), new ByteQueue()];
  input.append(compress(data, { level: 1, dictionarySize }), 6);
  decoder.reset(dictionarySize, spare);
  /** Decodes about `size` bytes. */
  function decode(size) {
    const chunks = [];
    for (let stop = StopReason.Limit; size > 0 && stop === StopReason.Limit; size -= chunks.at(-1).length) {
      const limit = decoder.window.makeRoom(size);
      const start = decoder.window.position;
      stop = decoder.decode(input, limit);
      chunks.push(decoder.window.bytes.slice(start, decoder.window.position));
    }
    return Buffer.concat(chunks);
  }
  return { decoder, input, decode };
}

test.each([65_536, 1 << 21])('goes back to a saved state, as a window of %i grows and wraps', (dictionarySize) => {
  const { decoder, input, decode } = open(dictionarySize, 50_000);
  for (let position = 0; position < data.length;) {
    const [saved, { start }] = [takeSnapshot(decoder), input];
    decode(49_000);
    rewindTo(decoder, saved);
    input.start = start;
    const chunk = decode(17_000);
    expect(chunk).toHoldBytes(data.subarray(position, (position += chunk.length)));
  }
});
