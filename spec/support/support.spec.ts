import { compress } from 'lzlib-ts';

// For coverage, the specs run compiled files, whose maps only c8 reads.
(process.env.COVERAGE ? test.skip : test)('a stack trace names the line in lib/, though the specs run a bundle', () => {
  const stack = expect.stringMatching(/at toBytes \(.*lib.polling.bytes\.ts:\d+/);
  expect(() => compress(5)).toThrow(expect.objectContaining({ stack }));
});
