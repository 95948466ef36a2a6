const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { parseArgs } = require('node:util');
const { cVersion, hasCLzlib } = require('../support/c-lzlib');
const { root } = require('../support/tools');
const { sum } = require('./measure');
const { plot } = require('./plot');

const { speed, messages, small, cliffs, latency } = require('./speed');
const SECTIONS = {
  speed,
  messages,
  small,
  cliffs,
  latency,
  ...require('./layers'),
  ...require('./concurrency'),
  ...require('./processes'),
  ...require('./rivals'),
  ...require('./recovery'),
  ...require('./xz'),
};
const USAGE = `Usage: npm run bench -- [--only ${Object.keys(SECTIONS)}] [--levels 0,6] [--rounds 3] [--svg FILE] [FILE or FOLDER...]`;
const DEFAULT_SIZE = 1_000_000;

/** npm runs scripts in the package's folder, and says where it was called from. */
const resolve = (name) => path.resolve(process.env.INIT_CWD ?? '.', name);

/** Source code, declarations, JSON and machine code that any checkout has. */
function defaultInputs() {
  const files = [
    require.resolve('typescript'),
    require.resolve('typescript/lib/lib.dom.d.ts'),
    path.join(root, 'package-lock.json'),
    process.execPath,
  ];
  return files
    .map((file) => fs.readFileSync(file))
    .map((bytes) =>
      Buffer.from(bytes.subarray(Math.max((bytes.length - DEFAULT_SIZE) >> 2, 0)).subarray(0, DEFAULT_SIZE)),
    );
}

function readInputs(name) {
  return fs.statSync(name).isDirectory()
    ? fs.readdirSync(name).flatMap((entry) => readInputs(path.join(name, entry)))
    : [fs.readFileSync(name)];
}

async function main() {
  const option = (value) => ({ type: 'string', default: value });
  const options = {
    only: option(Object.keys(SECTIONS).join()),
    levels: option('0,1,2,3,4,5,6,7,8,9'),
    rounds: option('3'),
    svg: option(path.join(root, 'dist/speed-size.svg')),
  };
  const { values, positionals } = parseArgs({ options, allowPositionals: true });
  const sections = values.only.split(',');
  if (!sections.every((name) => name in SECTIONS) || !(values.rounds >= 1)) throw new Error(USAGE);
  if (!hasCLzlib) throw new Error("The benchmark compares with C lzlib, so it needs liblz.so.1 (Debian's liblz1).");

  const inputs = positionals.length > 0 ? positionals.map(resolve).flatMap(readInputs) : defaultInputs();
  const totalSize = sum(inputs.map((input) => input.length));
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'lzlib-ts-bench-'));
  const context = {
    inputs,
    totalSize,
    folder,
    points: [],
    rounds: Number(values.rounds),
    levels: values.levels.split(',').map(Number),
  };
  console.log(
    `${inputs.length} files, ${totalSize} bytes; Node ${process.version}; C lzlib ${cVersion()}; ${os.cpus()[0].model}; ${values.rounds} rounds`,
  );
  try {
    for (const name of sections) await SECTIONS[name](context);
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
  if (!sections.includes('speed')) return;
  fs.writeFileSync(resolve(values.svg), plot(context.points, totalSize));
  console.log(`\nThe plot is in ${values.svg}`);
}

main().catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
