// The fuzzer itself tries each case in JavaScript and in WebAssembly.
import { runs } from '../support/effort';
import { describeWith } from '../support/tools';
import { fuzz } from './fuzzer';

describeWith('xz')('the fuzzer', () => {
  test.each(['xz', 'lzma'])('finds nothing in its first cases of %s', (format) => {
    const { finds, endings } = fuzz({ format, firstSeed: 1, isDone: (count) => count === runs(320) });
    expect(finds).toEqual([]);
    expect(Object.keys(endings)).toEqual(expect.arrayContaining(['Ok', 'DataError', 'UnexpectedEof']));
  });
});
