const { stopLauncher } = require('./launcher');

// Property tests are seeded. Only the specs that import fast-check pay for loading it.
jest.mock('fast-check', () => {
  const fc = jest.requireActual('fast-check');
  fc.configureGlobal({ seed: 20_260_101, numRuns: require('./effort').runs(100) });
  return fc;
});
afterAll(stopLauncher);
// Jest may end its workers before V8 has written their counts.
if (process.env.COVERAGE) afterAll(() => require('node:v8').takeCoverage());

// Jest would compare byte arrays element by element, which is slow. Unequal ones are left to it, for the report.
const isBytes = (value) => value?.[Symbol.toStringTag] === 'Uint8Array';
expect.addEqualityTesters([
  (a, b) => (isBytes(a) && isBytes(b) && a.constructor === b.constructor && Buffer.compare(a, b) === 0) || undefined,
]);

expect.extend({
  /** Compares bytes quickly, whatever their realm or class. */
  toHoldBytes(actual, expected) {
    const pass = Buffer.compare(actual, ArrayBuffer.isView(expected) ? expected : Buffer.from(expected)) === 0;
    const message = () => {
      const index = Buffer.from(expected).findIndex((byte, at) => byte !== actual[at]);
      return `got ${actual.length} bytes, expected ${pass ? 'other than these ' : ''}${expected.length}; first difference at ${index}`;
    };
    return { pass, message };
  },
});
