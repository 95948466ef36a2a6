import { CHECKS } from '../../lib/xz/check-kinds';
import { createFilter } from '../../lib/xz/filters/catalog';
import { FilteredOutput } from '../../lib/xz/filters/output';
import { randomBytes, seeded } from '../support/data';
import { describeWith, run } from '../support/tools';
import { xzPack } from '../support/xz';

/** Crowded with what the filters look for, so that candidates overlap in every way. */
function crowded(size, seed) {
  const next = seeded(seed);
  const telling = [0xe8, 0xe9, 0x00, 0xff, 0x00, 0xff, 0x01, 0xfe, 0x94, 0x97, 0x90, 0xf0];
  return randomBytes(size, seed).map((byte) => (next(5) ? telling[next(telling.length)] : byte));
}

const offset = (value) => new Uint8Array(Uint32Array.of(value).buffer);
const x86 = (start) => [`--x86=start=${start}`, 4, offset(start)];
const arm64 = (start) => [`--arm64=start=${start}`, 10, offset(start)];
const delta = (distance) => [`--delta=dist=${distance}`, 3, [distance - 1]];
const CHAINS = [
  ...[0, 1, 0xfff0, 0xfe_fff3, 2 ** 31 - 99, 2 ** 32 - 1001].map((start) => [x86(start)]),
  ...[0, 4092, 2 ** 29 - 8000, 2 ** 31 - 400, 2 ** 32 - 1000].map((start) => [arm64(start)]),
  ...[1, 2, 7, 256].map((distance) => [delta(distance)]),
  [x86(0), x86(5), x86(77)],
  [delta(3), arm64(8), x86(1)],
  [x86(9), arm64(0), delta(1)],
];

describeWith('xz')('filters', () => {
  test.each(CHAINS.map((chain) => [chain.map(([flag]) => flag).join(' '), chain]))('%s', (flags, chain) => {
    for (const size of [4, 5, 60_001, 60_002]) {
      const data = crowded(size, size);
      // Unpacking with LZMA2 alone leaves what the other filters made.
      const input = xzPack(data, '--format=raw', ...flags.split(' '), '--lzma2=preset=0');
      const filtered = run('xz', ['-dc', '--format=raw', '--lzma2=preset=0'], { input }).stdout;
      for (const most of [2, 9, 100_000]) {
        const next = seeded(most);
        const [output, check] = [new FilteredOutput(), CHECKS.none.create()];
        output.startBlock(chain.map(([, id, properties]) => createFilter(id, properties)).reverse());
        const restored = Buffer.alloc(size);
        for (let start = 0, end, given = 0; start < size; start = end) {
          end = Math.min(start + next(most), size);
          const count = output.append(filtered.subarray(start, end), check, end === size);
          output.take(restored, given, count);
          given += count;
        }
        expect(restored).toHoldBytes(data);
      }
    }
  });
});
