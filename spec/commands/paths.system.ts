// The commands write the file that the system finds under a name, and keep what belongs to that file.
import { compress } from 'lzlib-ts';
import { commandPath, namesIn, recoverPath, runWith, shell } from '../support/command';
import { withFlip } from '../support/data';
import { useScratchFolders } from '../support/tools';

const scratchFolder = useScratchFolders();
const files = { 'a.lz': compress('new\n'), 'bad.lz': withFlip(compress('new\n'), -20) };

describe.each([commandPath, recoverPath])('%s', (command) => {
  const outputOf = (line) =>
    String(shell(scratchFolder(files), line, command).stdout)
      .trim()
      .replace(/\s+/g, ' ');
  const LINKED = 'mkdir -p site releases/v1; mv *.lz site; cd site; ln -s ../releases/v1 current';

  test.each([
    ['replaces', 'echo old > ../releases/log; $Z -df -o current/../log a.lz', '0 mine new log v1'],
    ['creates', '$Z -d -o current/../log a.lz', '0 mine new log v1'],
    ['removes', '$Z -d -o current/../log bad.lz', '2 mine v1'],
    [
      'derives',
      'cp a.lz ../releases/log.lz; echo old > ../releases/log; $Z -dfk current/../log.lz',
      '0 mine new log log.lz v1',
    ],
  ])('%s the right file behind a link and ..', (_, line, expected) => {
    const report = 'echo $?; cat log ../releases/log; ls -A ../releases';
    expect(outputOf(`${LINKED}; echo mine > log; ${line}; ${report}`)).toBe(expected);
  });

  test('does not take such a path for its input', () => {
    const line = `${LINKED}; echo old > ../releases/a.lz; $Z -df -o current/../a.lz a.lz; cat ../releases/a.lz; $Z -cd a.lz`;
    expect(outputOf(line)).toBe('new new');
  });

  test('works in a folder whose name is not UTF-8', () => {
    const line =
      "mkdir $'\\xff'; mv *.lz $'\\xff'; cd $'\\xff'; $Z -dk a.lz && $Z -dfk a.lz; $Z -dk bad.lz; cat a; ls -A";
    expect(outputOf(`${line}; cd ..; rm -r $'\\xff'`)).toBe('new a a.lz bad.lz');
  });

  test('writes through a dangling link, and removes a partial file there', () => {
    const line = 'ln -s far link; $Z -df -o link bad.lz; ls; $Z -df -o link a.lz; cat far';
    expect(outputOf(line)).toBe('a.lz bad.lz link new');
  });

  test('keeps the inode of a file that it replaces, and so its ACL and extended attributes', () => {
    const [before, after, text] = outputOf('echo old > a; stat -c %i a; $Z -dfk a.lz; stat -c %i a; cat a').split(' ');
    expect([after, text]).toEqual([before, 'new']);
  });

  (process.platform === 'linux' ? test : test.skip)('replaces a program that is running', () => {
    const line = 'cp "$(command -v sleep)" a; ./a 99 & until [ /proc/$!/exe -ef a ]; do :; done; $Z -dfk a.lz; kill $!';
    expect(outputOf(`${line}; cat a; ls -A`)).toBe('new a a.lz bad.lz');
  });

  test('tells apart inodes that differ only beyond a double', () => {
    const script = `for (const name of ['statSync', 'fstatSync']) {
      const real = fs[name];
      fs[name] = (file, options) => {
        const stats = real(file, options);
        return stats && Object.assign(stats, { ino: options?.bigint ? 2n ** 63n + stats.ino : 2 ** 63 });
      };
    }`;
    expect(runWith(scratchFolder({ ...files, a: 'old' }), script, ['-dfk', 'a.lz'], command)).toMatchObject({
      status: 0,
      stderr: '',
    });
  });

  test.each([
    ['fchmodSync', 'mode'],
    ['futimesSync', 'times'],
  ])('warns if %s fails', (name, what) => {
    const { status, stderr } = runWith(
      scratchFolder(files),
      `fs.${name} = () => { throw new Error(); }`,
      ['-d', 'a.lz'],
      command,
    );
    expect([status, stderr]).toEqual([0, expect.stringContaining(`a: warning: can't set its ${what}`)]);
  });
});

test('many volumes may be replaced with few descriptors', () => {
  const line =
    'head -c 4000000 /dev/urandom > a; $Z -0kS100k a; ulimit -n 35; $Z -0kfS100k a && cat a0*.lz | $Z -d | cmp - a';
  expect(shell(scratchFolder(), line)).toMatchObject({ status: 0, stderr: '' });
});

describe('before an input is removed', () => {
  const LOG = `const { fsyncSync, unlinkSync } = fs;
    fs.fsyncSync = (fd) => (console.log(fs.fstatSync(fd).isFile() ? 'file' : 'folder'), fsyncSync(fd));
    fs.unlinkSync = (name) => (name === 'a.lz' && console.log('removed'), unlinkSync(name));`;

  test.each([
    [{}, '-d', 'file folder removed'],
    [{ a: 'old' }, '-df', 'file file removed'],
    [{}, '-dk', ''],
  ])('its output is synced: %j, %s', (others, flags, expected) => {
    const { stdout } = runWith(scratchFolder({ ...files, ...others }), LOG, [flags, 'a.lz']);
    expect(String(stdout).trim().replaceAll('\n', ' ')).toBe(expected);
  });

  test('and if that fails, the input stays', () => {
    const cwd = scratchFolder(files);
    const script = "fs.fsyncSync = () => { throw Object.assign(new Error(), { code: 'EIO', errno: -5 }); }";
    expect(runWith(cwd, script, ['-d', 'a.lz'])).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/i\/o error/),
    });
    expect(namesIn(cwd)).toEqual(['a.lz', 'bad.lz']);
  });
});

describe('lziprecover-ts, on standard output,', () => {
  const outcome = (line) => {
    const cwd = scratchFolder({ ...files, 'worse.lz': withFlip(compress('new\n'), 9) });
    return { ...shell(cwd, line, recoverPath), names: namesIn(cwd) };
  };
  const names = ['a.lz', 'bad.lz', 'worse.lz'];

  test.each(['-Rc bad.lz', '-R -o - < bad.lz -', '-Rc a.lz', '-mc bad.lz worse.lz', '-m -o - bad.lz a.lz', '-sc a.lz'])(
    'writes the whole file for %s',
    (args) => expect(outcome(`$Z ${args}`)).toMatchObject({ status: 0, stdout: Buffer.from(files['a.lz']), names }),
  );

  test('refuses to write to any of its inputs', () => {
    expect(outcome('$Z -mc bad.lz worse.lz >> worse.lz')).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/same file/),
    });
  });

  test('refuses to split into several parts', () => {
    const stderr = expect.stringMatching(/2 parts need files of their own/);
    expect(outcome('cat a.lz a.lz | $Z -sc -')).toMatchObject({ status: 1, stderr, names });
  });
});
