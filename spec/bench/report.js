// Each section makes one table. The performance page holds some of them, each after `<!-- bench: NAME -->`.
const fs = require('node:fs');
const path = require('node:path');
const prettier = require('prettier');
const { root } = require('../support/tools');

const DOCS = path.join(root, 'docs');

/** A section's Markdown table, which is printed as it grows. */
class Report {
  lines = [];

  constructor(name) {
    this.name = name;
    console.log(`\n## ${name}\n`);
  }

  /** Starts the table, and gives a function that adds a row. */
  table = (...headings) => {
    const row = (...cells) => {
      this.lines.push(`| ${cells.join(' | ')} |`);
      console.log(this.lines.at(-1));
    };
    row(...headings);
    row(...headings.map(() => '---'));
    return row;
  };

  /** Puts the table in place of the one in the docs, if they have one. */
  async writeToDocs() {
    const place = new RegExp(`(?<=<!-- bench: ${this.name} -->\n)\n?(\\|.*\n)*`);
    const filepath = path.join(DOCS, 'performance.md');
    const page = fs.readFileSync(filepath, 'utf8');
    if (!place.test(page)) return;
    const text = page.replace(place, () => `\n${this.lines.join('\n')}\n\n`);
    const options = { ...(await prettier.resolveConfig(filepath)), filepath };
    fs.writeFileSync(filepath, await prettier.format(text, options));
  }
}

module.exports = { DOCS, Report };
