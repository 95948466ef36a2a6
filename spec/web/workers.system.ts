import { createHash } from 'node:crypto';
import { compress } from 'lzlib-ts';
import * as node from 'lzlib-ts/node';
import { useProjectPages } from '../support/browser';
import { concat, mixed, text, withFlip } from '../support/data';
import { describeWith, run } from '../support/tools';

const data = mixed(150_000);
const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');
const STRICT = "default-src 'none'; script-src 'self'; worker-src 'self'; img-src data:";
const under = (policy) => `?policy=${encodeURIComponent(policy)}`;

/** Runs in the page. Makes all the calls at once, and tells how each ended, and what was sent to workers. */
async function callAll(calls) {
  // Code that the driver evaluates is exempt from the policy until it has waited for a timer.
  await new Promise((resolve) => setTimeout(resolve));
  const [workers, kinds] = [new Set(), new Set()];
  const { postMessage } = Worker.prototype;
  Worker.prototype.postMessage = function (request) {
    workers.add(this);
    kinds.add(request.kind);
    postMessage.call(this, request);
  };
  async function call([name, base64, options]) {
    const input = Uint8Array.fromBase64(base64);
    if (name.endsWith('Async')) return globalThis.web[name](input, options);
    const chunks = [];
    for await (const chunk of new Blob([input]).stream().pipeThrough(globalThis.web[name](options))) chunks.push(chunk);
    return new Blob(chunks).arrayBuffer();
  }
  const digest = async (bytes) => new Uint8Array(await crypto.subtle.digest('SHA-256', bytes)).toHex();
  const facts = ({ name, code, message, position }) => ({ name, code, message, position });
  const results = await Promise.all(calls.map((each) => call(each).then(digest, facts)));
  return { results, workerCount: workers.size, hasWasm: kinds.has('wasm') };
}

const load = (page) => page.evaluate("import('/dist/esm/web.js').then((web) => void (globalThis.web = web))");

/** Checks that the page's calls end as Node's functions do. */
async function expectAsInNode(page, calls) {
  await load(page);
  const sent = calls.map(([name, input, options]) => [name, Buffer.from(input).toString('base64'), options]);
  const { results, ...rest } = await page.evaluate(callAll, sent);
  const facts = ({ name, code, message, position }) => ({ name, code, message, position });
  const inNode = ([name, input, options]) =>
    (/decompress/i.test(name) ? node.decompressAsync : node.compressAsync)(input, options);
  expect(results).toEqual(await Promise.all(calls.map((call) => inNode(call).then(sha256, facts))));
  return rest;
}

describeWith(
  'chromium',
  'xz',
  'plzip',
)('lzlib-ts/web in Chromium', () => {
  const withPage = useProjectPages();
  const pieces = { threads: 2, pieceSize: 1 << 16, level: 1 };
  const bothWays = (options) => [
    ['compressAsync', data, { ...pieces, ...options }],
    ['createDecompress', compress(data, { level: 0 }), { threads: 2, ...options }],
  ];

  test("gives Node's bytes and errors, to many callers at once", () =>
    withPage('/', async (page, errors, warnings) => {
      const input = Buffer.alloc(2_500_000, text(50_000));
      const members = run('plzip', ['-0', '-B1Mi'], { input }).stdout;
      const inputs = [
        members,
        withFlip(members, members.length - 1000),
        members.subarray(0, -5),
        concat(members, '\n', members),
        run('xz', ['-0', '-T2', '--block-size=1MiB'], { input }).stdout,
        run('xz', ['--format=lzma'], { input: data }).stdout,
        Buffer.from('<!doctype html><title>Not found</title>'),
      ];
      const calls = [
        ...['compressAsync', 'createCompress'].flatMap((name) =>
          ['lzip', 'xz', 'lzma', 'zip'].map((format) => [name, data, { ...pieces, format }]),
        ),
        ...['decompressAsync', 'createDecompress'].flatMap((name) =>
          inputs.map((bytes) => [name, bytes, { format: 'auto', threads: 2 }]),
        ),
      ];
      const { workerCount, hasWasm } = await expectAsInNode(page, calls);
      expect(workerCount).toBeGreaterThanOrEqual(2);
      expect([hasWasm, errors, warnings, await page.evaluate('crossOriginIsolated')]).toEqual([true, [], [], false]);
    }));

  test('keeps to useWasm(false)', () =>
    withPage(`/${under(STRICT)}`, async (page, errors) => {
      await page.evaluate("import('/dist/esm/wasm.js').then(({ useWasm }) => useWasm(false))");
      const { workerCount, hasWasm } = await expectAsInNode(page, bothWays({ workerUrl: '/dist/worker.js' }));
      expect([workerCount > 0, hasWasm, errors]).toEqual([true, false, []]);
    }));

  test.each([
    ['neither', STRICT, STRICT],
    ['only the page', STRICT.replace("'self'", "'self' 'wasm-unsafe-eval'"), STRICT],
  ])('starts workers from workerUrl under a strict policy, where %s may use WebAssembly', (_, ofPage, ofWorker) =>
    withPage(`/${under(ofPage)}`, async (page, _errors, warnings) => {
      const { workerCount } = await expectAsInNode(page, bothWays({ workerUrl: `/dist/worker.js${under(ofWorker)}` }));
      expect([workerCount >= 2, warnings]).toEqual([true, []]);
    }),
  );

  test.each([
    ['the policy forbids blob: workers', under(STRICT), undefined, /pass workerUrl/],
    ['the policy wants trusted types', under("require-trusted-types-for 'script'"), undefined, /TrustedScriptURL/],
    ['workerUrl leads nowhere', '', '/missing.js', /missing.js did not load/],
    [
      'workerUrl is another script',
      '',
      "data:text/javascript,postMessage('ready')",
      /is not the 'lzlib-ts\/worker.js' of this version/,
    ],
  ])('does the work on the page, with one warning, where %s', (_, query, workerUrl, cause) =>
    withPage(`/${query}`, async (page, _errors, warnings) => {
      expect((await expectAsInNode(page, bothWays({ workerUrl }))).workerCount).toBe(0);
      expect(warnings).toEqual([expect.stringMatching(cause)]);
    }),
  );

  test('tries workerUrl again for new work, once it is served', () =>
    withPage('/', async (page, _errors, warnings) => {
      const calls = bothWays({ workerUrl: '/dist/worker.js' });
      await page.route('**/worker.js', (route) => route.fulfill({ status: 503 }));
      expect((await expectAsInNode(page, calls)).workerCount).toBe(0);
      await page.unroute('**/worker.js');
      await page.evaluate('const { now } = Date; Date.now = () => now() + 10_000');
      expect((await expectAsInNode(page, calls)).workerCount).toBeGreaterThan(0);
      expect(warnings).toHaveLength(1);
    }));

  test('an abort and a reader who walks away hold up nobody', () =>
    withPage('/', async (page, errors) => {
      await load(page);
      const outcome = await page.evaluate(async () => {
        const { compressAsync, createDecompress, decompressAsync } = globalThis.web;
        const zeros = await compressAsync(new Uint8Array(10e6), { level: 0 });
        for (let count = 0; count < 4; count++)
          await new Blob([zeros])
            .stream()
            .pipeThrough(createDecompress({ threads: 2 }))
            .getReader()
            .read();
        const controller = new AbortController();
        const options = { signal: controller.signal, threads: 2, onProgress: () => controller.abort() };
        const aborted = await compressAsync(new Uint8Array(200e6), options).catch((error) => error.name);
        return [aborted, (await decompressAsync(zeros)).length];
      });
      expect([outcome, errors]).toEqual([['AbortError', 10e6], []]);
    }));
});
