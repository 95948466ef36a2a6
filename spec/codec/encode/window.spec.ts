import fc from 'fast-check';
import { EncoderWindow } from '../../../lib/codec/encode/window';
import { randomBytes } from '../../support/data';
import { runs } from '../../support/effort';

const data = randomBytes(12_000_000);

test('whatever the order of writes, coding and maintenance, it holds the dictionary and the input', () => {
  const size = fc.oneof(fc.nat(2000), fc.nat(100_000), fc.nat(1_000_000));
  const step = fc.record({ write: size, budget: fc.integer({ min: 1, max: 2000 }), code: size, restart: fc.nat(20) });
  fc.assert(
    fc.property(fc.constantFrom(4096, 65_536, 290_000, 400_000), fc.array(step, { size: 'large' }), (reach, steps) => {
      let [dropped, streamStart] = [0, 0];
      const window = new EncoderWindow(reach, 1 << 20, (shift) => (dropped += shift));
      for (const { write, budget, code, restart } of steps) {
        const room = window.room();
        const count = Math.min(write, room, data.length - dropped - window.end);
        window.append(data, dropped + window.end, count);
        expect(window.room()).toBeGreaterThanOrEqual(room - count);
        if (window.needsMaintenance()) {
          expect(window.maintain(budget)).toBeLessThanOrEqual(budget);
          continue;
        }
        const first = Math.max(window.position - reach, streamStart - dropped);
        expect(window.bytes.subarray(first, window.end)).toHoldBytes(
          data.subarray(dropped + first, dropped + window.end),
        );
        expect(window.bytes.subarray(window.end, window.end + 16)).toHoldBytes(Buffer.alloc(16));
        expect((window.position + window.positionBias) % 4).toBe((dropped + window.position - streamStart) % 4);
        window.position = Math.min(window.position + code, window.end);
        if (restart > 0) continue;
        window.restart();
        streamStart = dropped + window.position;
      }
    }),
    { numRuns: runs(60) },
  );
});

test('its storage follows what it holds, not its capacity, also after a burst', () => {
  const window = new EncoderWindow(65_536, 1 << 20, () => {});
  function pass(size, times) {
    for (let count = 0; count < times; count++) {
      window.append(data, 0, size);
      while (window.needsMaintenance()) window.maintain(1000);
      window.position = window.end;
    }
    return window.bytes.length;
  }
  expect(pass(1000, 3000)).toBeLessThan(128 << 10);
  expect(pass(900_000, 1)).toBeGreaterThan(900_000);
  expect(pass(1000, 3000)).toBeLessThan(128 << 10);
});
