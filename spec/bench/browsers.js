// Times the package in a headless browser. The page posts its figures back, so any browser will do.
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const { mkdtempSync, rmSync } = require('node:fs');
const { createServer } = require('node:http');
const { tmpdir } = require('node:os');
const path = require('node:path');
const { json } = require('node:stream/consumers');
const { buildSync } = require('esbuild');
const { CHROMIUM_FLAGS } = require('../support/browser');
const { findOnPath, root } = require('../support/tools');

/** Chromium does not start as root with its sandbox. */
const AS_ROOT = process.getuid?.() === 0 ? ['--no-sandbox'] : [];

const BROWSERS = {
  Chromium: {
    names: ['chromium'],
    args: (profile) => [...CHROMIUM_FLAGS, ...AS_ROOT, '--remote-debugging-port=0', `--user-data-dir=${profile}`],
  },
  Firefox: { names: ['firefox', 'firefox-esr'], args: (profile) => ['--no-remote', '--profile', profile] },
};

/** The package's entries of these names as one script, which leaves their exports in `library`. */
function bundle(entries) {
  const contents = entries.map((name) => `export * from './dist/esm/${name}.js';`).join('');
  const options = { bundle: true, minify: true, format: 'iife', globalName: 'library', write: false };
  return buildSync({ stdin: { contents, resolveDir: root }, ...options }).outputFiles[0].text;
}

/** Gives what `inPage(library, argument)` gives there, or null if the browser is missing. It can fetch `/data`. */
async function runInBrowser(name, entries, data, inPage, argument) {
  const command = BROWSERS[name].names.map(findOnPath).find(Boolean);
  if (!command) return null;
  const script = `${bundle(entries)}; (${inPage})(library, ${JSON.stringify(argument)})
    .catch((error) => ({ error: String(error) }))
    .then((figures) => fetch('/figures', { method: 'POST', body: JSON.stringify(figures) }));`;
  const pages = { '/': '<!doctype html><script src="/script"></script>', '/script': script, '/data': data };
  const server = createServer(async (request, response) => {
    if (request.method === 'POST') server.emit('figures', await json(request));
    response.end(pages[request.url]);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const profile = mkdtempSync(path.join(tmpdir(), 'lzlib-ts-browser-'));
  const args = ['--headless', ...BROWSERS[name].args(profile), `http://127.0.0.1:${server.address().port}/`];
  const browser = spawn(command, args, { stdio: ['ignore', 'ignore', 'pipe'] });
  // The pipe closes only when the browser's own children have gone too.
  browser.stderr.resume();
  const exit = once(browser, 'close');
  try {
    const [figures] = await Promise.race([once(server, 'figures'), exit.then(() => [null])]);
    if (figures?.error) throw new Error(`${name}: ${figures.error}`);
    return figures;
  } finally {
    browser.kill();
    await exit;
    server.close().closeAllConnections();
    rmSync(profile, { recursive: true, force: true, maxRetries: 5 });
  }
}

module.exports = { BROWSERS, runInBrowser };
