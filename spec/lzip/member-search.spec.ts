import fc from 'fast-check';
import { isHeaderAt } from '../../lib/lzip/header';
import { findHeaders, findLastTrailer } from '../../lib/lzip/member-search';
import { isPossibleTrailer, readTrailer } from '../../lib/lzip/trailer';
import { runIoTask } from '../../lib/ranges/io-task';
import { concat } from '../support/data';

const piecesOf = (...pieces) =>
  fc.array(fc.constantFrom(...pieces), { maxLength: 60, size: 'max' }).map((parts) => concat(...parts));

test('finds the headers that a look at each place finds', () => {
  const property = fc.property(piecesOf('LZIP\x01\x0c', 'LZIP', 'L', 'P', 'xyz'), fc.nat(9), (tail, start) => {
    const bytes = concat(Buffer.alloc(65_500), tail);
    const input = { size: bytes.length, slice: (from, to) => bytes.subarray(from, to) };
    const expected = [...tail.keys()].filter((index) => isHeaderAt(tail, index, false)).map((index) => index + 65_500);
    expect(runIoTask(findHeaders(start, bytes.length), input)).toEqual(expected);
  });
  fc.assert(property);
});

test.each([0, 70_000, 2 ** 31, 2 ** 33, 2 ** 45])(
  'finds the trailers that a look at each place finds, at %d',
  (origin) => {
    let found = 0;
    const property = fc.property(piecesOf([0], [0, 0, 0], Buffer.alloc(7), [1], [40], [200]), (block) => {
      const ends = [];
      findLastTrailer(block, origin, origin + block.length, (start) => void ends.push(start));
      const expected = [...block.keys()]
        .map((index) => index + 1)
        .filter((end) => end >= 20 && isPossibleTrailer(readTrailer(block, end), origin + end))
        .map((end) => origin + end - readTrailer(block, end).memberSize);
      expect(ends).toEqual(expected.reverse());
      found += ends.length;
    });
    fc.assert(property, { numRuns: 500 });
    expect(found).toBeGreaterThan(20);
  },
);
