import { join } from 'node:path';
import { CHECKS } from '../../lib/xz/check-kinds';
import { createStreamEnd } from '../../lib/xz/index-records';
import { runs } from '../support/effort';
import { root, run, useScratchFolders } from '../support/tools';
import { stream } from '../support/xz';

const folderWith = useScratchFolders();

test('memory does not grow over very many blocks that each claim a 4 GiB dictionary', () => {
  const count = runs(1_000_000);
  const one = stream([{ data: Buffer.from('x'), filters: [[0x21, 40]] }]);
  const end = createStreamEnd(CHECKS.crc32, Array(count).fill({ unpaddedSize: 21, dataSize: 1 }));
  const input = Buffer.concat([one.subarray(0, 12), Buffer.alloc(24 * count, one.subarray(12, 36)), end]);
  // In a process of its own, where garbage can be collected on demand.
  const script = `
    const decoder = new (require('lzlib-ts/xz').Decoder)();
    const input = require('node:fs').readFileSync(process.argv[1]);
    const used = () => (gc(), process.memoryUsage().heapUsed + process.memoryUsage().arrayBuffers);
    const before = used();
    for (let written = 0; !decoder.memberFinished() && decoder.read(null) >= 0; ) written += decoder.write(input, written);
    console.log(JSON.stringify([used() - before, decoder.errorMessage(), decoder.totalOutSize(), input.length]));`;
  const file = join(folderWith({ input }), 'input');
  const { stdout } = run(process.execPath, ['--expose-gc', '-e', script, file], { cwd: root });
  const [growth, ...outcome] = JSON.parse(stdout);
  expect(outcome).toEqual(['', count, input.length]);
  expect(growth).toBeLessThan(1 << 20);
});
