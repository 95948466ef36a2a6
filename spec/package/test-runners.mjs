import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { root, run, tool } from './run.mjs';

const LOADERS = {
  'jest.test.js': 'const runner = jest; const load = async (name) => require(name);',
  'vitest.test.mjs': 'const runner = vi; const load = (name) => import(name);',
};

/** A user's tests. The package is loaded under the fake timers, as it is where they are switched on globally. */
function defineTests(runner, load) {
  async function mainCalls() {
    const [lzip, node] = [await load('lzlib-ts'), await load('lzlib-ts/node')];
    const asText = (bytes) => Buffer.from(bytes).toString();
    const text = Array.from({ length: 60_000 }, (_, line) => `line ${line}`).join('é');
    const packed = lzip.compress(text, { level: 0 });
    expect(asText(lzip.decompress(packed))).toBe(text);
    expect(asText(new lzip.MessageDecoder().decode(new lzip.MessageEncoder().encode('é')))).toBe('é');
    expect(asText(await (await lzip.openReader(packed)).read(0, Infinity))).toBe(text);
    const sender = node.createMessageCompress({ level: 0, hibernateAfter: 0 });
    for (const message of [text, '', { data: 'é', compress: false }]) sender.write(message);
    expect((await sender.end().pipe(node.createMessageDecompress()).toArray()).map(asText)).toEqual([text, '', 'é']);
    for (const threads of [0, 1]) {
      expect(asText(await node.decompressAsync(await node.compressAsync('abc', { threads }), { threads }))).toBe('abc');
      expect(asText(Buffer.concat(await node.createDecompress({ threads }).end(packed).toArray()))).toBe(text);
      const cut = node.createDecompress({ threads }).end(packed.subarray(0, -9));
      await expect(cut.toArray()).rejects.toMatchObject({ code: 'LZ_unexpected_eof' });
    }
  }
  test('with fake timers', () => (runner.useFakeTimers(), mainCalls()), 60_000);
  test('with real timers', () => (runner.useRealTimers(), mainCalls()), 60_000);
}

export function checkTestRunners(project) {
  for (const [name, loader] of Object.entries(LOADERS)) {
    writeFileSync(join(project, name), `${loader}\n(${defineTests})(runner, load);`);
  }
  const jsdom = join(root, 'node_modules/jest-environment-jsdom');
  const runs = [
    ...['node', jsdom].map((environment) => [
      'jest',
      'jest.test.js',
      '--transform={}',
      '--json',
      `--env=${environment}`,
    ]),
    ...['node', 'jsdom'].map((environment) => [
      'vitest',
      'run',
      'vitest.test',
      '--globals',
      '--reporter=json',
      `--environment=${environment}`,
    ]),
  ];
  for (const [runner, ...args] of runs) {
    const { numPassedTests, success } = JSON.parse(run(project, tool(runner), ...args));
    assert.deepEqual([numPassedTests, success], [2, true]);
  }
}
