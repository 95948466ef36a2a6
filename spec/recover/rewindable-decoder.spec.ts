import { compress } from 'lzlib-ts';
import { RewindableDecoder } from '../../lib/recover/rewindable-decoder';
import { mixed } from '../support/data';

const packed = compress(mixed(900_000), { level: 1, dictionarySize: 65_536 });
const input = { size: packed.length, slice: (start, end) => packed.subarray(start, end) };

test('goes back to a checkpoint only while its dictionary is still in the window', () => {
  const decoder = new RewindableDecoder(Infinity);
  const decodeTo = (size) => {
    while (decoder.dataSize < size) decoder.step(input, input.size);
    return decoder.save();
  };
  decoder.begin(0, 65_536, /* rewindSize */ 200_000);
  const [early, late] = [decodeTo(100_000), decodeTo(400_000)];
  const expected = decodeTo(500_000);
  expect(decoder.restore(late)).toBe(true);
  // Going back has not brought back what was overwritten.
  expect(decoder.restore(early)).toBe(false);
  expect(decodeTo(500_000).crc).toBe(expected.crc);
});
