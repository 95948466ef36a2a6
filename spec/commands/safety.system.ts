// What the commands do to users' files when others use them too, or the system refuses.
import { chmodSync, cpSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { compress } from 'lzlib-ts';
import * as lzma from 'lzlib-ts/lzma';
import * as xz from 'lzlib-ts/xz';
import { atFirstWrite, commandPath, namesIn, recoverPath, runWith, shell } from '../support/command';
import { concat, randomBytes, text } from '../support/data';
import { describeWith, root, run, useScratchFolders } from '../support/tools';

const scratchFolder = useScratchFolders();
const COMMANDS = ['lzip-ts', 'lziprecover-ts'];
const pathOf = (name) => (name === 'lzip-ts' ? commandPath : recoverPath);

describe.each([
  ['compressing', 'log', 'old\n', []],
  ['decompressing', 'log.lz', compress('old\n'), ['-d']],
])('an input that changes while %s', (_, name, contents, args) => {
  test.each([
    ['is rotated', `fs.renameSync('${name}', 'rotated'); fs.writeFileSync('${name}', 'new')`, /moved or replaced/],
    ['grows', `fs.appendFileSync('${name}', 'new')`, /changed|trailing/],
    ['is rewritten', `fs.utimesSync('${name}', 5, 5)`, /changed/],
  ])('stays if it %s', (_, action, warning) => {
    const cwd = scratchFolder({ [name]: contents });
    const { status, stderr } = runWith(cwd, atFirstWrite(action), [...args, name]);
    expect([status, stderr]).toEqual([0, expect.stringMatching(warning)]);
    expect(namesIn(cwd)).toEqual(expect.arrayContaining(['log', 'log.lz']));
  });
});

test("a failure does not remove a file that has taken the partial output's name", () => {
  const cwd = scratchFolder({ 'log.lz': compress('old').subarray(0, -1) });
  const swap = "fs.renameSync('log', 'moved'); fs.writeFileSync('log', 'new')";
  expect(runWith(cwd, atFirstWrite(swap), ['-d', 'log.lz']).status).toBe(2);
  expect(String(readFileSync(join(cwd, 'log')))).toBe('new');
});

describe.each(['--format=lzma', '--format=auto', '--format=auto -n2'])('with %s', (flags) => {
  test('two joined .lzma streams that begin with L are not taken for lzip', () => {
    // A stream with no data is valid with any properties.
    const empty = lzma.compress('', { size: 0 }).fill(0x4c, 0, 1);
    const cwd = scratchFolder({ 'a.lzma': concat(empty, empty) });
    expect(shell(cwd, `$Z -d ${flags} a.lzma`)).toMatchObject({
      status: 2,
      stderr: expect.not.stringMatching(/lziprecover/),
    });
    expect(namesIn(cwd)).toEqual(['a.lzma']);
  });
});

describe.each(COMMANDS)('%s, on a disk that fills up,', (name) => {
  const data = text(50_000);
  /** Only the first bytes of `out` find room on the disk. */
  const fullDisk = (firstRefused) => `const { writeSync } = fs, { ino } = fs.statSync('out');
    fs.writeSync = (fd, bytes, offset, size, position) => {
      if (fs.fstatSync(fd).ino !== ino) return writeSync(fd, bytes, offset, size, position);
      if (position >= ${firstRefused}) throw Object.assign(new Error('ENOSPC'), { errno: -28 });
      return writeSync(fd, bytes, offset, Math.min(size, ${firstRefused} - position), position);
    };`;

  test.each([
    ['a small file', 'echo precious > out'],
    ['a sparse file', 'echo precious > out; truncate -s 1M out'],
  ])('leaves %s with a second hard link as it was', (_, line) => {
    const cwd = scratchFolder({ 'a.lz': compress(data) });
    shell(cwd, `${line}; ln out link; touch -d 2001-02-03 out`);
    const state = () => [readFileSync(join(cwd, 'link')), statSync(join(cwd, 'link')).mode];
    const before = state();
    const { status, stderr } = runWith(cwd, fullDisk(8192), ['-df', '-o', 'out', 'a.lz'], pathOf(name));
    expect([status, stderr]).toEqual([1, expect.stringMatching(/no space left/)]);
    expect([state(), statSync(join(cwd, 'out')).mtime.getFullYear()]).toEqual([before, 2001]);
  });
});

(process.getuid?.() === 0 ? describeWith('setpriv') : describe.skip)('as another user', () => {
  const copy = scratchFolder();
  beforeAll(() => {
    for (const part of ['dist/cjs', 'package.json']) cpSync(join(root, part), join(copy, part), { recursive: true });
    cpSync(process.execPath, join(copy, 'node'));
    chmodSync(copy, 0o755);
  });

  /** Runs `args` as user 5001, of the groups 5001 and 6000, and describes `out`. */
  function outcome(name, setUp, args) {
    const cwd = scratchFolder({ 'a.lz': compress('new\n') });
    const user = `setpriv --reuid 5001 --regid 5001 --groups 6000 ${copy}/node ${copy}/dist/cjs/${name}.js`;
    const line = `chmod 777 .; ${setUp}; ${user} ${args}; echo $? $(cat out) $(stat -c '%u:%g %a' out) $(ls -A)`;
    return String(shell(cwd, line).stdout).trim();
  }

  describe.each(COMMANDS)('%s', (name) => {
    const old = (owner, mode) => `echo old > out; chown ${owner} out; chmod ${mode} out`;
    const input = (owner, mode) => `chown ${owner} a.lz; chmod ${mode} a.lz`;

    test.each([
      ["keeps the owner of another's file", old('5002:6000', 660), '-df -o out < a.lz', '0 new 5002:6000 660'],
      ['does so for a named input too', old('5002:6000', 660), '-df -o out a.lz', '0 new 5002:6000 660'],
      ['keeps a group that it is not in', old('5001:7000', 640), '-df -o out < a.lz', '0 new 5001:7000 640'],
      [
        'works below a folder that it cannot search',
        'mkdir -p shut/open; mv a.lz shut/open; chmod 700 shut; chmod 777 shut/open; cd shut/open',
        '-d -o out a.lz',
        '0 new 5001:5001 644',
      ],
      ['keeps a set-ID bit', old('5001:6000', 2755), '-df -o out < a.lz', '0 new 5001:6000 2755'],
      ['refuses a read-only file', old('5001:5001', 444), '-df -o out a.lz', '1 old 5001:5001 444'],
      ["refuses another's closed file", old('5002:6000', 644), '-df -o out a.lz', '1 old 5002:6000 644'],
      ["carries over an input's group alone", input('5002:6000', 4640), '-d -o out a.lz', '0 new 5001:6000 640'],
      ['gives another group no more than others', input('5002:7000', 664), '-d -o out a.lz', '0 new 5001:5001 644'],
      [
        "replaces another's file whose name it has derived, so that private data stays private",
        `${old('5002:7000', 666)}; ${input('5001:5001', 600)}; ln a.lz out.lz`,
        '-dfk out.lz; rm out.lz',
        '0 new 5001:5001 600',
      ],
    ])('%s', (_, setUp, args, expected) => {
      expect(outcome(name, setUp, args)).toBe(`${expected} a.lz out`);
    });
  });
});

describeWith('perl')('a standard input that is a packet socket', () => {
  const data = randomBytes(150_000);
  /** Sends the file `input` in packets of 100 kB, to the command in its arguments. */
  const SENDER = `use Socket; socketpair(my $near, my $far, AF_UNIX, SOCK_SEQPACKET, 0) or die;
    my $child = fork; if (!$child) { close $near; open STDIN, '<&', $far; exec @ARGV }
    open my $file, '<:raw', 'input'; while (read $file, my $packet, 100000) { send $near, $packet, 0 or die }
    if ($ENV{SIGNAL}) { select undef, undef, undef, 0.01 until -s 'out'; kill 'TERM', $child } else { close $near }
    waitpid $child, 0; exit $? >> 8`;
  const send = (cwd, args, env = { ...process.env }) => run('perl', ['-e', SENDER, ...args], { cwd, env });

  test.each([
    ['lzip-ts', '-d -o out'],
    ['lzip-ts', '-d -n2 -o out'],
    ['lzip-ts', '-d'],
    ['lziprecover-ts', '-d -o out'],
    ['lziprecover-ts', '-di -o out'],
  ])('is read whole by %s %s', (name, args) => {
    const cwd = scratchFolder({ input: compress(data, { level: 0 }) });
    const { status, stdout } = send(cwd, [pathOf(name), ...args.split(' ')]);
    expect(status).toBe(0);
    expect(args.includes('out') ? readFileSync(join(cwd, 'out')) : stdout).toHoldBytes(data);
  });

  test('does not hold up a signal', () => {
    const cwd = scratchFolder({ input: compress(data, { level: 0 }) });
    expect(send(cwd, [commandPath, '-d', '-o', 'out'], { ...process.env, SIGNAL: '1' }).status).toBe(1);
    expect(namesIn(cwd)).toEqual(['input']);
  });
});

describe("in xz's own flags", () => {
  const data = Buffer.alloc(1_100_000);
  const pack = (flag) => shell(scratchFolder({ data }), `$Z -c0 --format=xz ${flag} data`).stdout;

  test.each([
    ['500k', 512_000],
    ['500K', 512_000],
    ['500kB', 512_000],
    ['500KiB', 512_000],
    ['1M', 1 << 20],
    ['1m', 1 << 20],
    ['0x2000', 8192],
    ['0', data.length],
  ])('--block-size=%s is %i bytes', (size, expected) => {
    expect(xz.readIndex(pack(`--block-size=${size}`)).members[0].dataSize).toBe(expected);
  });

  test("a filter's start counts likewise", () => {
    expect(pack('--arm=start=1k')).toHoldBytes(pack('--arm=start=1024'));
  });
});
