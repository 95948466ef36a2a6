// What the commands do when a system call fails, or asks them to try again.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { compress } from 'lzlib-ts';
import { atFirstWrite, namesIn, recoverPath, runWith, shell } from '../support/command';
import { concat, randomBytes } from '../support/data';
import { describeWith, useScratchFolders } from '../support/tools';

const scratchFolder = useScratchFolders();
const files = { 'a.lz': compress('new\n'), out: 'old\n' };

/** A script that makes calls of `fs[name]` fail with `code`, where `when` holds for their arguments. */
const failing = (name, code, when = 'true') => `{ const call = fs.${name}; let count = 0;
  fs.${name} = (...args) => { if (${when}) throw Object.assign(new Error('${code}'), { code: '${code}' }); return call(...args); }; }`;

test('a descriptor that would block is tried again', () => {
  const script =
    failing('readSync', 'EAGAIN', 'count++ % 2 === 0') + failing('writeSync', 'EAGAIN', 'count++ % 2 === 0');
  expect(runWith(scratchFolder(files), script, ['-cd', 'a.lz'])).toMatchObject({ status: 0, stdout: concat('new\n') });
});

test.each([
  ['its folder is closed', failing('openSync', 'EACCES', "String(args[0]).startsWith('./.lzlib-ts-')")],
  [
    "it is another's, and cannot be renamed over",
    `process.geteuid = () => 5001; fs.chmodSync('out.lz', 0o600); ${failing('renameSync', 'EBUSY')}`,
  ],
])('an output is overwritten in place if %s', (_, script) => {
  const cwd = scratchFolder({ 'out.lz': files['a.lz'], out: files.out });
  expect(runWith(cwd, script, ['-dfk', 'out.lz']).status).toBe(0);
  expect([String(readFileSync(join(cwd, 'out'))), namesIn(cwd)]).toEqual(['new\n', ['out', 'out.lz']]);
});

test('an input that cannot be removed gives a warning, and success', () => {
  const cwd = scratchFolder(files);
  const { status, stderr } = runWith(cwd, failing('unlinkSync', 'EPERM'), ['-d', 'a.lz']);
  expect([status, stderr, namesIn(cwd)]).toEqual([
    0,
    expect.stringMatching(/can't remove input/),
    ['a', 'a.lz', 'out'],
  ]);
});

test('a read error is status 1, and leaves no output', () => {
  const cwd = scratchFolder(files);
  const { status, stderr } = runWith(cwd, failing('readSync', 'EIO'), ['-d', 'a.lz']);
  expect([status, stderr, namesIn(cwd)]).toEqual([1, expect.stringMatching(/Read error/), ['a.lz', 'out']]);
});

test('a standard error that cannot be written harms nothing', () => {
  expect(shell(scratchFolder(files), '$Z -cdv a.lz 2> /dev/full')).toMatchObject({
    status: 0,
    stdout: concat('new\n'),
  });
});

test('a file that grows on its way to .lzma, whose header holds its size, is an error', () => {
  const cwd = scratchFolder({ data: randomBytes(2_000_000) });
  const { status, stderr } = runWith(cwd, atFirstWrite("fs.appendFileSync('data', 'more')"), [
    '-0',
    '--format=lzma',
    'data',
  ]);
  expect([status, stderr, namesIn(cwd)]).toEqual([1, expect.stringMatching(/changed its size/), ['data']]);
});

test('without /proc, a redirected input still starts where it stands', () => {
  const skipFirstMember = `fs.readSync(0, Buffer.alloc(${files['a.lz'].length}));`;
  const preload = `const fs = require('node:fs'); ${skipFirstMember} ${failing('readFileSync', 'ENOENT', "String(args[0]).startsWith('/proc')")}`;
  const cwd = scratchFolder({ 'two.lz': concat(files['a.lz'], compress('second')), 'preload.js': preload });
  expect(String(shell(cwd, 'node -r ./preload.js $Z -cdi < two.lz', recoverPath).stdout)).toBe('second');
});

test('a bug is status 3, with its stack', () => {
  const { status, stderr } = runWith(scratchFolder(files), 'Buffer.byteLength = null', ['-tv', 'a.lz']);
  expect([status, stderr]).toEqual([3, expect.stringMatching(/internal error: TypeError.*\n +at /)]);
});

describeWith('script')('on a terminal', () => {
  test('lziprecover-ts reads no compressed data', () => {
    const { status, stdout } = shell(scratchFolder(), 'script -qec "$Z -t" /dev/null', recoverPath);
    expect([status, String(stdout)]).toEqual([2, expect.stringMatching(/from a terminal/)]);
  });
});
