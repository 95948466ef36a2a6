import { createHash } from 'node:crypto';
import { CHECKS } from '../../lib/xz/check-kinds';
import { randomBytes, seeded } from '../support/data';
import { crc32, crc64 } from '../support/xz';

const viewOf = (bytes) => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
const data = randomBytes(300);

test.each([
  ['crc32', crc32],
  ['crc64', crc64],
  ['sha256', (bytes) => createHash('sha256').update(bytes).digest()],
])('%s is right for every length, in any pieces, and starts afresh after each digest', (name, reference) => {
  const check = CHECKS[name].create();
  const next = seeded(1);
  for (let length = 0; length <= data.length; length++) {
    for (let start = 0, end; start < length; start = end) {
      end = Math.min(start + next(150), length);
      check.update(viewOf(data), start, end);
    }
    expect(check.digest()).toHoldBytes(reference(data.subarray(0, length)));
  }
});

test("CRC-64 gives the standard's value for 123456789", () => {
  const check = CHECKS.crc64.create();
  check.update(viewOf(Buffer.from('123456789')), 0, 9);
  expect(Buffer.from(check.digest()).readBigUInt64LE()).toBe(0x995dc9bbdf1939fan);
});
