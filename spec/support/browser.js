const { once } = require('node:events');
const { readFile } = require('node:fs/promises');
const { createServer } = require('node:http');
const path = require('node:path');
const { findOnPath, root } = require('./tools');

const TYPES = { '.html': 'text/html', '.css': 'text/css', '.js': 'text/javascript' };
const EMPTY_PAGE = '<!doctype html><link rel="icon" href="data:,">';
const CHROMIUM_FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

const launch = (executablePath = findOnPath('chromium')) =>
  require('playwright-core').chromium.launch({ executablePath, args: CHROMIUM_FLAGS });

/** Runs `action` on a new page, and on the lists of its errors and its warnings. */
async function withPage(browser, url, action) {
  const page = await browser.newPage();
  try {
    const logs = { error: [], warning: [] };
    page.on('pageerror', (error) => logs.error.push(error.message));
    page.on('console', (message) => logs[message.type()]?.push(message.text()));
    await page.goto(url);
    return await action(page, logs.error, logs.warning);
  } finally {
    await page.close();
  }
}

/** Gives `withPage` for one Chromium, which the enclosing specs share. */
function useChromium() {
  let browser, context;
  beforeAll(async () => {
    // Where it is installed, the same engine without the browser's own pages halves the time.
    browser = await launch(findOnPath('chromium-headless-shell'));
    context = await browser.newContext();
  });
  afterAll(() => browser.close());
  return (url, action) => withPage(context, url, action);
}

/** Serves a folder on loopback, with an empty page at `/`. The query's `policy` becomes the security policy. */
async function serve(folder = root) {
  const server = createServer(async (request, response) => {
    const { pathname, searchParams } = new URL(request.url, 'http://localhost');
    const isEmpty = pathname === '/';
    const body = isEmpty ? EMPTY_PAGE : await readFile(path.join(folder, pathname)).catch(() => null);
    if (searchParams.has('policy')) response.setHeader('content-security-policy', searchParams.get('policy'));
    response.writeHead(body ? 200 : 404, { 'content-type': TYPES[isEmpty ? '.html' : path.extname(pathname)] ?? '' });
    response.end(body);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return { origin: `http://127.0.0.1:${server.address().port}`, close: () => server.close().closeAllConnections() };
}

/** Serves the project for the enclosing specs. Gives `withPage` for a path in it. */
function useProjectPages() {
  const open = useChromium();
  let server;
  beforeAll(async () => (server = await serve()));
  afterAll(() => server.close());
  return (pathname, action) => open(server.origin + pathname, action);
}

module.exports = { CHROMIUM_FLAGS, launch, serve, useChromium, useProjectPages, withPage };
