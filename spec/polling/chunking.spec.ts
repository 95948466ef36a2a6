import * as lzma from 'lzlib-ts/lzma';
import * as xz from 'lzlib-ts/xz';
import { concat, mixed, randomBytes } from '../support/data';
import { drive } from '../support/drive';

const large = concat(mixed(60_000), randomBytes(70_000), mixed(40_000, 2));

describe.each(Object.entries({ xz, lzma }))('%s', (_, { Encoder }) => {
  test.each([0, 2, 6])('the bytes at level %i do not depend on chunking or the work limit', (level) => {
    const options = { level, dictionarySize: level ? 1 << 12 : undefined };
    const { output, members, totalIn, totalOut } = drive(new Encoder(options), large);
    expect([members, totalIn, totalOut]).toEqual([
      [{ dataSize: large.length, memberSize: output.length }],
      large.length,
      output.length,
    ]);
    for (const [workLimit, writeSizes, readSizes] of [
      [level === 0 ? 1 : 16, [5000], [65_536]],
      [4096, [1, 333, 70_000], [1, 999]],
      [undefined, [13, 4099], [0, 7, 30_000]],
    ]) {
      expect(drive(new Encoder({ ...options, workLimit }), large, { writeSizes, readSizes }).output).toHoldBytes(
        output,
      );
    }
  });
});
