// The library turns a trap into an error code, which the fuzzer must not take for the end of a case.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';

/** The bounds allow no use of the model, so that sound code traps. */
const SCRIPT = `
  const forbid = ({ narrow }) => narrow('probabilities', 0, 0);
  require('./spec/fuzz/checking-kernels').installCheckingKernels({ decoder: forbid, encoder: forbid }).then((kernels) => {
    const { fuzz } = require('./spec/fuzz/fuzzer');
    const run = (format, cases) => fuzz({ format, firstSeed: 1, isDone: (count) => count === cases, kernels }).finds;
    console.log(JSON.stringify([run('saved-indexes', 50), run('encoders', 5)]));
  });`;

test('the fuzzer reports a trap in either kernel, with its seed and its place', () => {
  const output = execFileSync(process.execPath, ['-e', SCRIPT], { cwd: join(__dirname, '../..'), encoding: 'utf8' });
  const trapIn = (folder) =>
    expect.stringMatching(`^seed \\d+: trap: index \\d+ is out of bounds at lib/codec/${folder}/`);
  const [decoder, encoder] = JSON.parse(output);
  expect(decoder).toContainEqual(trapIn('decode'));
  expect(encoder).toContainEqual(trapIn('encode'));
});
