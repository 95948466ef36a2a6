const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { parseArgs } = require('node:util');
const { cVersion, hasCLzlib } = require('../support/c-lzlib');
const { root } = require('../support/tools');
const { loadBaseline, unchanged } = require('./baseline');
const { builtInInputs, readInputs } = require('./inputs');
const { totalLength } = require('./measure');
const { KIND_SETS } = require('./message-kinds');
const { DOCS, Report } = require('./report');

const SECTIONS = {
  ...require('./other-codecs'),
  ...require('./speed'),
  ...require('./long-input'),
  ...require('./decoding'),
  ...require('./webassembly'),
  ...require('./memory'),
  ...require('./latency'),
  ...require('./time-limit'),
  ...require('./concurrency'),
  ...require('./pages'),
  ...require('./messages'),
  ...require('./message-streams'),
  ...require('./states'),
  ...require('./presets'),
  ...require('./settings'),
  ...require('./xz'),
  ...require('./xz-parts'),
  ...require('./recovery'),
  unchanged,
};
const USAGE = `Usage: npm run bench -- [--only SECTION,...] [--levels 0,6] [--rounds 3] [--kinds tuning] [--baseline CHECKOUT] [--svg FILE] [--write] [FILE or FOLDER...]
The sections: ${Object.keys(SECTIONS).join(', ')}`;
const DEFAULT_SIZE = 500_000;

/** npm runs scripts in the package's folder, and says where it was called from. */
const resolve = (name) => path.resolve(process.env.INIT_CWD ?? '.', name);

function readArguments() {
  const option = (value) => ({ type: 'string', default: value });
  const options = {
    only: option(Object.keys(SECTIONS).join()),
    levels: option('0,1,2,3,4,5,6,7,8,9'),
    rounds: option('3'),
    kinds: option('other'),
    baseline: { type: 'string' },
    svg: { type: 'string' },
    write: { type: 'boolean' },
  };
  const { values, positionals } = parseArgs({ options, allowPositionals: true });
  const sections = values.only.split(',');
  if (!sections.every((name) => name in SECTIONS) || !(values.rounds >= 1) || !(values.kinds in KIND_SETS))
    throw new Error(USAGE);
  const inputs = positionals.length > 0 ? positionals.map(resolve).flatMap(readInputs) : builtInInputs(DEFAULT_SIZE);
  return {
    sections,
    inputs,
    totalSize: totalLength(inputs),
    rounds: Number(values.rounds),
    kindSet: values.kinds,
    levels: values.levels.split(',').map(Number),
    baseline: values.baseline && loadBaseline(resolve(values.baseline)),
    writes: values.write,
    plotFile: resolve(values.svg ?? path.join(values.write ? DOCS : path.join(root, 'dist'), 'speed-size.svg')),
  };
}

/** What sections use to reach other processes. */
function scratchTools(folder) {
  function save(name, bytes) {
    fs.writeFileSync(path.join(folder, name), bytes);
    return path.join(folder, name);
  }
  function probe(name, input, settings) {
    const args = [path.join(__dirname, 'probe.js'), save('probed', input), name, JSON.stringify(settings)];
    return JSON.parse(execFileSync(process.execPath, ['--expose-gc', ...args]));
  }
  return { save, probe };
}

async function main() {
  const settings = readArguments();
  const { sections, inputs, totalSize, rounds, writes } = settings;
  if (!hasCLzlib) throw new Error("The benchmark compares with C lzlib, so it needs liblz.so.1 (Debian's liblz1).");
  console.log(`${inputs.length} files, ${totalSize} bytes; ${rounds} rounds`);
  console.log(`Node ${process.version}; C lzlib ${cVersion()}; ${os.cpus().length} cores of ${os.cpus()[0].model}`);
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'lzlib-ts-bench-'));
  try {
    for (const name of sections) {
      const [report, start] = [new Report(name), performance.now()];
      await SECTIONS[name]({ ...settings, ...scratchTools(folder), table: report.table });
      if (writes) await report.writeToDocs();
      console.log(`\nThat took ${Math.round((performance.now() - start) / 1000)} s.`);
    }
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
}

main().catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
