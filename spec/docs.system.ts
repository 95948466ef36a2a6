import { mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { matchesIn, pages } from './support/docs';
import { root, run, useScratchFolders } from './support/tools';

const nameOf = (file, index) => `${file.replace(/\W/g, '-')}-${index + 1}.mts`;
const docSnippets = pages.flatMap((page) =>
  matchesIn(page, /```ts\n(.*?)```/gs).map((code, index) => [nameOf(page, index), code]),
);
const sources = readdirSync(join(root, 'lib'), { recursive: true }).flatMap((name) =>
  name.endsWith('.ts') ? `lib/${name}` : [],
);
/** The examples in doc comments, without the comments' asterisks. */
const hoverExamples = sources.flatMap((file) =>
  matchesIn(file, /@example\s+\* ```ts\n(.*?) *\* ```/gs).map((code, index) => [
    nameOf(file, index),
    code.replace(/^ *\* ?/gm, ''),
  ]),
);
const snippets = Object.fromEntries([...docSnippets, ...hoverExamples]);
const cwd = useScratchFolders()(snippets);

beforeAll(() => {
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(root, join(cwd, 'node_modules/lzlib-ts'));
  const options = [
    '--strict',
    '--skipLibCheck',
    '--module',
    'node16',
    '--target',
    'es2022',
    '--types',
    'node',
    '--typeRoots',
    join(root, 'node_modules/@types'),
  ];
  const compiled = run(
    process.execPath,
    [require.resolve('typescript/bin/tsc'), ...options, ...Object.keys(snippets)],
    { cwd },
  );
  expect(String(compiled.stdout)).toBe('');
});

test('every @example is among the snippets', () => {
  expect(hoverExamples.length).toBeGreaterThan(0);
  expect(hoverExamples).toHaveLength(sources.flatMap((file) => matchesIn(file, /(@example)/g)).length);
});

test.each(Object.keys(snippets))('%s compiles and runs', (name) => {
  expect(run(process.execPath, [name.replace('.mts', '.mjs')], { cwd })).toMatchObject({ status: 0, stderr: '' });
});

describe('with a memberSize, and data that passes it,', () => {
  const RANDOM = "(await import('node:crypto')).randomBytes(30_000)";
  /** What the snippets that poll an lzip encoder have for data. */
  const DATA =
    /new TextEncoder\(\)\.encode\('Hello, lzip.*\)|Buffer\.from\('there and.*\)|new Uint8Array\((100|5_000)_000\)|Buffer\.alloc\(1_000_000.*?\)/;
  const polling = docSnippets
    .filter(([, code]) => code.includes("from 'lzlib-ts';") && /new Encoder\(|LZ_compress_open/.test(code))
    .map(([name]) => name);

  test.each(polling)('the loop of %s ends', (name) => {
    const script = readFileSync(join(cwd, name.replace('.mts', '.mjs')), 'utf8');
    expect(script).toMatch(DATA);
    const limited = script
      .replace(/(?<=new Encoder\(\{)/g, 'memberSize: 4096,')
      .replace('Size = Infinity', 'Size = 4096');
    expect(limited).not.toBe(script);
    const input = limited.replace(DATA, RANDOM);
    expect(run(process.execPath, ['--input-type=module'], { cwd, input }).status).toBe(0);
  });
});
