import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { compress, decompress, readIndex } from 'lzlib-ts';
import { concat, randomBytes, text, withFlip } from './support/data';
import { describeWith, root, run, useScratchFolders } from './support/tools';

const data = text(400_000);
const [one, two, three] = [1, 2, 3].map((seed) => text(3000, seed));
const damaged = concat(
  compress(one),
  withFlip(compress(two), 200),
  compress(two).subarray(0, -10),
  compress(three),
  compress(one).subarray(0, 99),
);
const scratchFolder = useScratchFolders();
const cwd = scratchFolder({ data, one, two, damaged, empty: '' });
const contentsOf = (name) => readFileSync(join(cwd, name));

function example(name, args = [], status = 0, flags = []) {
  const result = run(process.execPath, [...flags, join(root, 'examples', `${name}.mjs`), ...args], {
    cwd,
    env: { ...process.env, INIT_CWD: cwd },
  });
  expect([result.status, result.status === status ? '' : result.stderr]).toEqual([status, '']);
  return result.stdout;
}

test('buffer-to-buffer', () => {
  expect(String(example('buffer-to-buffer'))).toMatch(/41000 bytes packed into \d{3}, and restored/);
});

test('file-to-file', () => {
  example('file-to-file', ['compress', 'data', 'data.lz']);
  example('file-to-file', ['decompress', 'data.lz', 'restored']);
  expect(contentsOf('restored')).toHoldBytes(data);
});

test('members-by-size', () => {
  const packed = example('members-by-size', ['data']);
  expect(Math.max(...readIndex(packed).members.map((member) => member.memberSize))).toBeLessThanOrEqual(16_384);
  expect(decompress(packed)).toHoldBytes(data);
});

test('member-per-file', () => {
  expect(example('member-per-file', ['one', 'two'])).toHoldBytes(concat(compress(one), compress(two)));
  expect(example('member-per-file', ['empty', 'empty'])).toHoldBytes(compress(''));
});

test('skip-damaged', () => {
  expect(example('skip-damaged', ['damaged'], 2)).toHoldBytes(concat(one, three));
});

test('an empty input is no special case', () => {
  expect(decompress(example('members-by-size', ['empty']))).toHoldBytes('');
  expect(String(example('bounded-pieces', ['empty']))).toContain('0 bytes arrived in 1 pieces');
  example('event-loop', ['empty', 'empty.lz']);
  example('file-to-file', ['decompress', 'empty.lz', 'still-empty']);
  expect(contentsOf('still-empty')).toHoldBytes('');
});

test('round-trip', () => {
  expect(String(example('round-trip'))).toMatch(/restored and identical.*cold first call/);
  expect(String(example('round-trip', ['data', '0']))).toContain(
    `level 0 to ${compress(data, { level: 0 }).length} bytes`,
  );
  example('round-trip', ['missing'], 1);
});

test('event-loop', () => {
  // The example's timer ticks at each turn of the event loop here, and each look at the clock takes a millisecond.
  const steadyClock = `let time = 0, next;
    performance.now = () => time++;
    globalThis.setInterval = (tick) => (next = setImmediate(() => (tick(), setInterval(tick))));
    globalThis.clearInterval = () => clearImmediate(next);`;
  const output = example('event-loop', ['data', 'sliced.lz'], 0, ['--import', `data:text/javascript,${steadyClock}`]);
  expect(String(output)).toMatch(/; \d{2,} ticks, at most \d ms apart/);
  expect(decompress(contentsOf('sliced.lz'))).toHoldBytes(data);
});

test('bounded-pieces', () => {
  expect(String(example('bounded-pieces', ['data']))).toMatch(/400000 bytes arrived in \d\d pieces/);
});

test('tcp-protocol', () => {
  expect(String(example('tcp-protocol'))).toMatch(/^HELLO,,WORLD AGAIN\nthe server refused: .*maxMessageSize.*\n$/);
});

test('train-preset', () => {
  const [plain, alone, trained] = String(example('train-preset', ['data', 'preset']))
    .match(/\d+\.\d/g)
    .map(Number);
  expect([plain > alone, alone > 1.3 * trained]).toEqual([true, true]);
  expect(contentsOf('preset').toString('latin1', 1, 6)).toBe('lzpre');
  example('train-preset', ['empty'], 1);
});

describe('with a memberSize added', () => {
  function limited(name, ...args) {
    const source = readFileSync(join(root, `examples/${name}.mjs`), 'utf8');
    const script = source
      .replace(/new Encoder\((?:\{(.*?)\})?\)/, 'new Encoder({ memberSize: 4096, $1 })')
      .replace("from 'lzlib-ts'", `from '${pathToFileURL(join(root, 'dist/index.mjs'))}'`);
    expect(script).toContain('memberSize: 4096');
    const folder = scratchFolder({ 'example.mjs': script, data: data.subarray(0, 50_000) });
    const { status, stdout } = run(process.execPath, ['example.mjs', ...args], { cwd: folder });
    expect(status).toBe(0);
    return args.includes('out') ? readFileSync(join(folder, 'out')) : stdout;
  }

  test.each([
    ['member-per-file', 'data'],
    ['event-loop', 'data', 'out'],
    ['file-to-file', 'compress', 'data', 'out'],
  ])('%s loses nothing', (...args) => {
    const packed = limited(...args);
    expect(readIndex(packed).members.length).toBeGreaterThan(1);
    expect(decompress(packed)).toHoldBytes(data.subarray(0, 50_000));
  });
});

describeWith('tarlz')('tar-over-http', () => {
  const longName = 'long-name-'.repeat(20);
  const files = { first: randomBytes(900_000), empty: '', [longName]: data, last: randomBytes(3_000_000, 2) };

  test('takes each file out, and fetches only a part of the archive', () => {
    const cwd = scratchFolder(files);
    run('tarlz', ['-0', '--no-solid', '-cf', 'a.tar.lz', ...Object.keys(files)], { cwd });
    const take = (name) => run(process.execPath, [join(root, 'examples/tar-over-http.mjs'), 'a.tar.lz', name], { cwd });
    for (const [name, bytes] of Object.entries(files)) {
      const { status, stdout } = take(name);
      expect(status).toBe(0);
      expect(stdout).toHoldBytes(bytes);
    }
    const [, fetched, size] = take('first').stderr.match(/\d+/g).map(Number);
    expect(fetched).toBeLessThan(0.5 * size);
    expect(take('missing')).toMatchObject({ status: 1, stderr: 'missing is not in the archive\n' });
  });
});
