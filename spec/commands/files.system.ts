// Both commands write files in one way.
import { compress } from 'lzlib-ts';
import { commandPath, recoverPath, shell } from '../support/command';
import { withZeros } from '../support/damage';
import { concat, text, withFlip } from '../support/data';
import { split } from '../support/drive';
import { useScratchFolders } from '../support/tools';

const scratchFolder = useScratchFolders();
const files = { 'a.lz': compress('new\n'), 'bad.lz': withFlip(compress('new\n'), -20), out: 'precious\n' };

describe.each([commandPath, recoverPath])('%s', (command) => {
  test.each([
    ['a mistyped input', '$Z -df -o out typo.lz', '1\nprecious\n600'],
    ['damaged input', '$Z -df -o out bad.lz', '2\nprecious\n600'],
    ['a pipe', 'cat a.lz | $Z -df -o out', '0\nnew\n600'],
    ['a redirected file', '$Z -df -o out < a.lz', '0\nnew\n600'],
    ['several inputs', '$Z -df -o out a.lz typo.lz a.lz', '1\nnew\nnew\n600'],
    ['one named input', 'chmod 640 a.lz; $Z -df -o out a.lz', '0\nnew\n640'],
    ['a symbolic link', 'ln -s out link; $Z -df -o link < a.lz; rm link', '0\nnew\n600'],
    ['a hard link', 'ln out link; $Z -df -o link < a.lz; rm link', '0\nnew\n600'],
    ['a hard link, and damage', 'ln out link; $Z -df -o link bad.lz; rm link', '0\nprecious\n600'],
    ['/dev/stdout', '$Z -df -o /dev/stdout < a.lz >> out', '0\nnew\n600'],
  ])('with -f and %s, a private file is whole, old or new', (_, line, expected) => {
    const { stdout } = shell(
      scratchFolder(files),
      `chmod 600 out; ${line}; echo $?; cat out; stat -c %a out; ls -A`,
      command,
    );
    expect(String(stdout)).toBe(`${expected}\na.lz\nbad.lz\nout\n`);
  });
});

describe('a file of many small members', () => {
  const data = text(100_000);
  const members = split(data, 400).map((piece) => compress(piece));
  const whole = concat(...members);
  const rangeOf = (input, range) => shell(scratchFolder({ input }), `$Z -i -D ${range} input`, recoverPath);

  test.each([
    ['at the start', withZeros(whole, 0, 512), '50000,20'],
    ['before the range', withZeros(whole, 5120, 7168), '50000,20'],
    ['at the end, where the range would be', withZeros(whole, members[0].length, whole.length), '50000,20'],
  ])('with a gap %s, -D reports it, and that offsets are uncertain', (_, input, range) => {
    expect(rangeOf(input, range)).toMatchObject({
      status: 0,
      stderr: expect.stringMatching(/At byte \d+: .*offsets after it are uncertain/),
    });
  });

  test('-D says nothing of a gap after the range', () => {
    expect(rangeOf(withZeros(whole, 51_200, 51_712), '500,20')).toMatchObject({
      stdout: data.subarray(500, 520),
      stderr: '',
    });
  });

  test.each([
    [recoverPath, '-cdi', data.subarray(400)],
    [recoverPath, '-D 0,9 -', data.subarray(400, 409)],
    [commandPath, '-l | tail -1 | tr -s " " | cut -d" " -f2', concat('99600\n')],
  ])('%s %s starts where a redirected input stands', (command, args, stdout) => {
    const line = `(head -c ${members[0].length} > /dev/null; $Z ${args}) < input`;
    expect(shell(scratchFolder({ input: whole }), line, command)).toMatchObject({ status: 0, stdout, stderr: '' });
  });
});
