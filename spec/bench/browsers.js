// Times the package in a headless browser. The page posts its figures back, so any browser will do.
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const { mkdtempSync, rmSync } = require('node:fs');
const { createServer } = require('node:http');
const { tmpdir } = require('node:os');
const path = require('node:path');
const { json } = require('node:stream/consumers');
const { CHROMIUM_FLAGS } = require('../support/browser');
const { findOnPath } = require('../support/tools');

/** Chromium does not start as root with its sandbox. */
const AS_ROOT = process.getuid?.() === 0 ? ['--no-sandbox'] : [];

const BROWSERS = {
  Chromium: {
    names: ['chromium'],
    args: (profile) => [...CHROMIUM_FLAGS, ...AS_ROOT, '--remote-debugging-port=0', `--user-data-dir=${profile}`],
  },
  Firefox: { names: ['firefox', 'firefox-esr'], args: (profile) => ['--no-remote', '--profile', profile] },
};

/** Runs in the page. Each work is warmed up for a second. */
async function timeInPage({ compress, decompress }, rounds) {
  const data = await (await fetch('/data')).arrayBuffer();
  const packed = compress(data);
  const works = [() => decompress(packed), () => compress(data, { level: 0 }), () => compress(data)];
  const seconds = (work) => {
    const start = performance.now();
    work();
    return (performance.now() - start) / 1000;
  };
  const samples = works.map((work) => {
    for (let spent = 0; spent < 1;) spent += seconds(work);
    return Array.from({ length: rounds }, () => seconds(work));
  });
  await fetch('/figures', { method: 'POST', body: JSON.stringify(samples) });
}

/** Gives the seconds of each round of each work, or null if the browser is missing. `bundle` is CommonJS. */
async function timeInBrowser(name, bundle, data, rounds) {
  const command = BROWSERS[name].names.map(findOnPath).find(Boolean);
  if (!command) return null;
  const script = `const module = {}; (() => { ${bundle} })(); (${timeInPage})(module.exports, ${rounds});`;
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
    return (await Promise.race([once(server, 'figures'), exit.then(() => [null])]))[0];
  } finally {
    browser.kill();
    await exit;
    server.close().closeAllConnections();
    rmSync(profile, { recursive: true, force: true, maxRetries: 5 });
  }
}

module.exports = { BROWSERS, timeInBrowser };
