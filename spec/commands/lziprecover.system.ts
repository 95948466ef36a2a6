import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { compress } from 'lzlib-ts';
import { namesIn, recoverPath, shell } from '../support/command';
import { withZeros } from '../support/damage';
import { concat, text, withFlip } from '../support/data';
import { split } from '../support/drive';
import { describeWith, useScratchFolders } from '../support/tools';

const command = recoverPath;
const data = text(36_000);
const pieces = split(data, 3000).map((piece) => compress(piece));
const good = concat(...pieces);
const files = {
  'good.lz': good,
  'a.tar.lz': withFlip(good, 100),
  'b.tlz': withFlip(good, 900),
  c: withFlip(good, 5000),
  'wiped.lz': withZeros(good, 512, 1024),
  'cut.lz': good.subarray(0, -700),
  'gaps.lz': concat(pieces[0], 'x'.repeat(50), pieces[1], 'trailing text'),
  text: data,
};
const scratchFolder = useScratchFolders();

/** Runs a line among `files`, checks that none has changed, and gives the new ones too. */
function outcome(line, program = command) {
  const cwd = scratchFolder(files);
  const { status, stdout, stderr } = shell(cwd, line, program);
  const all = Object.fromEntries(namesIn(cwd).map((name) => [name, readFileSync(join(cwd, name))]));
  for (const [name, bytes] of Object.entries(files)) expect(all[name]).toHoldBytes(bytes);
  const made = Object.fromEntries(Object.entries(all).filter(([name]) => !(name in files)));
  return { status, stdout, stderr, made, cwd };
}

describeWith('lziprecover')('as lziprecover does', () => {
  test.each([
    '$Z -R a.tar.lz; $Z --repair b.tlz; $Z -R c',
    '$Z -R good.lz',
    '$Z -R c -o out',
    'echo old > c_fixed.lz; $Z -R c',
    'echo old > c_fixed.lz; $Z -fR c',
    '$Z -R wiped.lz',
    '$Z -R cut.lz',
    '$Z -R text',
    '$Z -R missing',
    '$Z -R',
    '$Z -R c b.tlz',
    '$Z -R -m c b.tlz',
    '$Z -m a.tar.lz b.tlz',
    '$Z -m wiped.lz c a.tar.lz -o out',
    '$Z -m c good.lz',
    '$Z -m wiped.lz b.tlz',
    '$Z -m c c',
    '$Z -m c cut.lz',
    '$Z -m c',
    '$Z -s good.lz',
    '$Z -s wiped.lz -o piece',
    '$Z -s gaps.lz',
    '$Z -s cut.lz',
    '$Z -s text',
    '$Z -D 2990-6010 good.lz; $Z -D ,1k good.lz; $Z -D 30Ki good.lz; $Z -D 0x10,5 good.lz',
    '$Z -D 3000,9 a.tar.lz -o out',
    '$Z -D 0,9 a.tar.lz -o out',
    '$Z -D 0,9 a.tar.lz',
    '$Z -D 1M good.lz -o out',
    '$Z -D 5-5 good.lz',
    '$Z -D x good.lz',
    '$Z -D0 -i a.tar.lz',
    '$Z -D0 -i text',
    '$Z -cd good.lz missing good.lz',
    '$Z -d < good.lz',
    '$Z -cd a.tar.lz good.lz',
    '$Z -dk good.lz',
    '$Z -dk b.tlz',
    '$Z -cdi a.tar.lz gaps.lz',
    'cat c | $Z -di',
    '$Z -di b.tlz',
    '$Z -di c -o out',
    '$Z -t c good.lz',
    '$Z -ti c',
  ])('%s', (line) => {
    const [ours, theirs] = [outcome(line), outcome(line, 'lziprecover')];
    expect([ours.status, ours.made]).toEqual([theirs.status, theirs.made]);
    expect(ours.stdout).toHoldBytes(theirs.stdout);
  });
});

test('-d keeps its input', () => {
  expect(outcome('$Z -d good.lz').made).toEqual({ good: data });
});

test('-D -i keeps the positions that the trailers give, though the index is broken', () => {
  const { status, stdout } = outcome('(printf junk; cat a.tar.lz) | $Z -i -D 3000-9000 -');
  expect(status).toBe(0);
  expect(stdout).toHoldBytes(data.subarray(3000, 9000));
});

test.each(['-fR c -o c', '-fm c b.tlz -o b.tlz', '-fd c -o c', '-cdi c >> c'])('%s would lose an input', (line) => {
  expect(outcome(`$Z ${line}`)).toMatchObject({ status: 1, stderr: expect.stringContaining('same file') });
});

test('a failure leaves the file that -f would have replaced', () => {
  const { status, made, stderr } = outcome('echo old > out; $Z -fR wiped.lz -o out');
  expect([status, made]).toEqual([2, { out: Buffer.from('old\n') }]);
  expect(stderr).toMatch(/^lziprecover-ts: wiped.lz: cannot mend member 1.*wiped/);
});

test('-s writes nothing if one of its names is taken', () => {
  const { status, made } = outcome('echo old > rec12c; $Z -s c');
  expect([status, Object.keys(made)]).toEqual([1, ['rec12c']]);
});

test('a private file stays private', () => {
  const { cwd } = outcome('chmod 600 c; $Z -R c; $Z -di c -o out');
  for (const name of ['c_fixed.lz', 'out']) expect(statSync(join(cwd, name)).mode & 0o777).toBe(0o600);
});

test('-v says what was done, and -q says nothing', () => {
  expect(outcome('$Z -vR c').stderr).toMatch(/Byte 5000 was 0x.., not 0x..\.\n.*Repaired into 'c_fixed.lz'/);
  expect(outcome('$Z -cdi c').stderr).toMatch(/At byte \d+: corrupt data/);
  expect(outcome('$Z -qcdi c; $Z -qR cut.lz')).toMatchObject({ status: 2, stderr: '' });
  expect(String(outcome('$Z -h; $Z -V').stdout)).toMatch(/^Usage.*\nlziprecover-ts \d/s);
});

test('a signal during a long search leaves no output', async () => {
  const cwd = scratchFolder({ 'a.lz': withFlip(withFlip(compress(text(300_000)), 50_000), 50_005) });
  const child = spawn(command, ['-R', 'a.lz'], { cwd, stdio: 'ignore' });
  const exit = once(child, 'exit');
  while (child.exitCode === null && namesIn(cwd).length === 1) await setTimeout(5);
  child.kill('SIGINT');
  expect(await exit).toEqual([1, null]);
  expect(namesIn(cwd)).toEqual(['a.lz']);
});

describeWith('script')('on a terminal', () => {
  test('it shows progress, unless it is quiet', () => {
    expect(String(outcome('script -qec "$Z -R c" /dev/null').stdout)).toMatch(/c: checking: \d+%/);
    expect(String(outcome('script -qec "$Z -qR c" /dev/null').stdout)).toBe('');
  });
});
