const { once } = require('node:events');
const { readFile } = require('node:fs/promises');
const { createServer } = require('node:http');
const path = require('node:path');
const { findOnPath, root } = require('./tools');

const TYPES = { '.html': 'text/html', '.js': 'text/javascript' };
const CHROMIUM_FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

/** Opens a page in Chromium, and runs `action` on it and on the list of its errors. */
async function withPage(url, action) {
  const executablePath = findOnPath('chromium');
  const browser = await require('playwright-core').chromium.launch({ executablePath, args: CHROMIUM_FLAGS });
  try {
    const page = await browser.newPage();
    const errors = [];
    page.on('pageerror', (error) => errors.push(error.message));
    page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
    await page.goto(url);
    return await action(page, errors);
  } finally {
    await browser.close();
  }
}

/** Serves the project on loopback under a strict policy, and runs `action` on the example page. */
async function withExamplePage(action) {
  const server = createServer(async (request, response) => {
    const file = path.join(root, new URL(request.url, 'http://localhost').pathname);
    const body = await readFile(file).catch(() => null);
    response.writeHead(body ? 200 : 404, {
      'content-type': TYPES[path.extname(file)] ?? 'application/octet-stream',
      'content-security-policy': "script-src 'self'",
    });
    response.end(body);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  try {
    return await withPage(`http://127.0.0.1:${server.address().port}/examples/browser/index.html`, action);
  } finally {
    server.close();
  }
}

module.exports = { CHROMIUM_FLAGS, withExamplePage, withPage };
