const { readdirSync, readFileSync } = require('node:fs');
const { join } = require('node:path');
const { root } = require('./tools');

const pages = [
  'README.md',
  ...readdirSync(join(root, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const matchesIn = (page, pattern) =>
  [...readFileSync(join(root, page), 'utf8').matchAll(pattern)].map((match) => match[1]);

module.exports = { matchesIn, pages };
