import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, statSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { compress, decompress, readIndex } from 'lzlib-ts';
import { commandPath, namesIn, runWith, shell } from '../support/command';
import { asVersion0, concat, randomBytes, text, withByte } from '../support/data';
import { split } from '../support/drive';
import { describeWith, useScratchFolders } from '../support/tools';

const scratchFolder = useScratchFolders();
const data = text(20_000);
const packed = compress(data);
const noise = randomBytes(1_500_000);

describe('current lzip rules', () => {
  test('-o adds no suffix, and the bytes are those of compress()', () => {
    const cwd = scratchFolder({ data });
    expect(shell(cwd, '$Z -o out < data').status).toBe(0);
    expect(readFileSync(join(cwd, 'out'))).toHoldBytes(packed);
  });

  test.each([withByte(packed, 6, 1), asVersion0(packed)])('what only old lzip wrote needs --legacy: %#', (old) => {
    const cwd = scratchFolder({ old });
    expect(shell(cwd, '$Z -t old')).toMatchObject({ status: 2, stderr: expect.stringContaining('--legacy') });
    expect(shell(cwd, '$Z -cd --legacy old')).toMatchObject({ status: 0, stdout: data });
  });

  test('an empty member among others is refused in a named file only', () => {
    const cwd = scratchFolder({ 'a.lz': concat(compress(''), packed) });
    expect(shell(cwd, '$Z -cd a.lz')).toMatchObject({ status: 2, stdout: data });
    expect(shell(cwd, '$Z -d < a.lz')).toMatchObject({ status: 0, stdout: data });
    for (const option of ['-t', '-l', '-d']) expect(shell(cwd, `$Z ${option} a.lz`).status).toBe(2);
    expect(namesIn(cwd)).toEqual(['a.lz']);
  });

  test.each(
    [
      ['8_192', 8192],
      ['0x2_000', 8192],
      ['0_20000', 8192],
      ['0xD', 8192],
      ['8KiB', 8192],
      ['5k', 5120],
      ['_8192'],
      ['8__192'],
      ['8192_'],
      ['089'],
      ['-5'],
      ['8 Ki'],
    ].map(([number, size]) => [number, size]),
  )('-s %s', (number, size) => {
    const { status, stdout } = shell(scratchFolder({ data }), `$Z -c -s '${number}' data`);
    expect(status === 0 ? readIndex(stdout).members[0].dictionarySize : `status ${status}`).toBe(size ?? 'status 1');
  });
});

describe('nothing is lost', () => {
  test.each([
    '$Z -f -o a a',
    'ln a a.lz; $Z -f a',
    'ln -s a a.lz; $Z -f a',
    '$Z -f -o a b a',
    '$Z -f -o a < a',
    '$Z -c a >> a',
    '$Z -o new a new',
    'ln a a00001.lz; $Z -fS100k a',
  ])('one file as input and output: %s', (line) => {
    const cwd = scratchFolder({ a: data, b: data });
    expect(shell(cwd, line)).toMatchObject({ status: 1, stderr: expect.stringContaining('the same file') });
    expect(readFileSync(join(cwd, 'a'))).toHoldBytes(data);
  });

  test('when the disk is full, the partial output goes and the input stays', () => {
    const cwd = scratchFolder({ noise, data });
    expect(shell(cwd, 'ulimit -f 100; $Z -0 noise data')).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/^lzip-ts: noise.lz: Write error.*\n$/),
    });
    expect(namesIn(cwd)).toEqual(['data', 'noise']);
  });

  test('a failure removes all the volumes that were written, and nothing else', () => {
    const cwd = scratchFolder({ noise, 'noise00003.lz': 'old' });
    expect(shell(cwd, '$Z -0 -S100k noise').status).toBe(1);
    expect(namesIn(cwd)).toEqual(['noise', 'noise00003.lz']);
  });

  test.each([
    ['SIGINT', ['-9', 'large']],
    ['SIGTERM', ['-9', 'large']],
    ['SIGINT', ['-9n2', 'large']],
    ['SIGTERM', ['-o', 'large.lz']],
    ['SIGINT', ['-o', 'large.lz', 'fifo']],
  ])('%s removes the partial output of %j', async (signal, args) => {
    const cwd = scratchFolder({ large: '' });
    // A sparse file takes no room, and no machine gets to its end before the signal.
    truncateSync(join(cwd, 'large'), 2 ** 35);
    shell(cwd, 'mkfifo fifo');
    const child = spawn(commandPath, args, { cwd });
    while (!existsSync(join(cwd, 'large.lz'))) await sleep(5);
    child.kill(signal);
    expect((await once(child, 'exit'))[0]).toBe(1);
    expect(namesIn(cwd)).toEqual(['fifo', 'large']);
  });

  test('a signal ends it while a FIFO blocks the output', () => {
    const cwd = scratchFolder({ a: data, b: data });
    shell(cwd, 'mkfifo b.lz');
    const script = `const { openSync } = fs;
      fs.openSync = (name, ...args) => (String(name).endsWith('b.lz') && process.kill(process.pid), openSync(name, ...args));`;
    expect([runWith(cwd, script, ['-f', 'a', 'b']).signal, namesIn(cwd)]).toEqual(['SIGTERM', ['a.lz', 'b', 'b.lz']]);
  });

  test('a closed pipe ends it quietly, and a slow reader gets everything', () => {
    const cwd = scratchFolder({ 'noise.lz': compress(noise, { level: 0 }) });
    expect(shell(cwd, 'set -o pipefail; $Z -cd noise.lz | head -c 9')).toMatchObject({
      status: 141,
      stderr: '',
      stdout: noise.subarray(0, 9),
    });
    expect(shell(cwd, '(sleep 0.3; cat noise.lz) | $Z -d | (sleep 0.6; cat)').stdout).toHoldBytes(noise);
  });

  test('volumes are whole files within their limit', () => {
    const cwd = scratchFolder({ noise });
    expect(shell(cwd, '$Z -0 -b100k -S250k noise').status).toBe(0);
    const volumes = namesIn(cwd)
      .slice(1)
      .map((name) => readFileSync(join(cwd, name)));
    expect(volumes.map((volume) => volume.length <= 250_000)).toEqual(Array(7).fill(true));
    expect(concat(...volumes.map((volume) => decompress(volume)))).toHoldBytes(noise);
  });

  test('mode, times and owner are carried over', () => {
    const cwd = scratchFolder({ a: data });
    shell(cwd, 'chown 1234:4321 a; chmod 2751 a; touch -d "1960-01-02 03:04:05" a');
    const { mode, uid, gid, mtime } = statSync(join(cwd, 'a'));
    expect(shell(cwd, '$Z a && $Z -d a.lz').status).toBe(0);
    expect(statSync(join(cwd, 'a'))).toMatchObject({ mode, uid, gid, mtime });
  });
});

describe('care for the files', () => {
  test.each([
    ['a newline', '\n', ''],
    ['a newline, on threads', '\n', '-n2'],
    ['enough to put the header across two reads', Buffer.alloc(3 * 65_536 - packed.length - 3), ''],
  ])('two files joined by %s: the first is restored, with a warning, and the input stays', (_, glue, flags) => {
    const cwd = scratchFolder({ 'a.lz': concat(packed, glue, packed) });
    expect(shell(cwd, `$Z -d ${flags} a.lz`)).toMatchObject({
      status: 0,
      stderr: expect.stringMatching(/warning.*header.*kept/),
    });
    expect(readFileSync(join(cwd, 'a'))).toHoldBytes(data);
    expect(shell(cwd, `$Z -dfq ${flags} a.lz`)).toMatchObject({ status: 0, stderr: '' });
    expect(namesIn(cwd)).toEqual(['a', 'a.lz']);
  });

  test.each(['', '-n2'])('trailing data that never ends is not waited for: %s', (flags) => {
    const result = shell(scratchFolder({ packed }), `(cat packed; yes) | $Z -d ${flags}`);
    expect(result).toMatchObject({ status: 0, stdout: data });
  });

  test.each([
    ['$Z -o out a', '600 1700000000'],
    ['touch out; $Z -fo out a', '600 1700000000'],
    ['$Z a; $Z -do out a.lz', '600 1700000000'],
    ['$Z -S100k -o part a; mv part00001.lz out', '600 1700000000'],
    ['$Z -o out < a; touch -d @9 out', '644 9'],
    ['$Z -o out a a; touch -d @9 out', '644 9'],
  ])('one named input gives its mode and its times, not rounded up: %s', (line, expected) => {
    const prepare = 'umask 022; chmod 600 a; touch -d @1700000000.999999999 a';
    expect(String(shell(scratchFolder({ a: data }), `${prepare}; ${line}; stat -c '%a %Y' out`).stdout)).toBe(
      `${expected}\n`,
    );
  });

  test.each(['1700000000.000000', '1700000000.123000', '1700000000.000001', '-100.250000'])(
    'the time %s is kept',
    (time) => {
      const line = `touch -d @${time} a; $Z a; $Z -d a.lz; stat -c %.6Y a`;
      expect(String(shell(scratchFolder({ a: data }), line).stdout)).toBe(`${time}\n`);
    },
  );

  test('-v says where the output went when its name was guessed', () => {
    expect(shell(scratchFolder({ packed }), '$Z -dv packed').stderr).toContain("'packed.out'");
  });

  test('damage, and nothing else, points to lziprecover-ts', () => {
    const cwd = scratchFolder({ cut: packed.subarray(0, -9), crc: withByte(packed, -20, 0), data, empty: '' });
    const points = (line) => shell(cwd, `$Z ${line}`).stderr.includes('lziprecover-ts');
    expect(['-t cut', '-dc crc', '-l cut', '-t data', '-t empty'].map(points)).toEqual([
      true,
      true,
      true,
      false,
      false,
    ]);
  });
});

describe('threads', () => {
  const inPieces = (size) => concat(...split(noise, size).map((piece) => compress(piece, { level: 0 })));

  test.each([
    ['-n2', 1 << 20],
    ['-n3 -B200k', 200_000],
    ['--data-size=200k', 200_000],
    ['-n1', noise.length],
    ['-n0', noise.length],
    ['-n many', noise.length],
  ])('%s makes pieces of %d', (flags, size) => {
    expect(shell(scratchFolder({ noise }), `cat noise | $Z -0 ${flags}`).stdout).toHoldBytes(inPieces(size));
  });

  test.each(['-tvvvv good', '-cd good', '-cd bad', '-d < bad', '-ta good', '-t hollow'])(
    '%s does as on one thread',
    (line) => {
      const members = inPieces(300_000);
      const files = {
        good: concat(members, 'tail'),
        bad: withByte(members, 700_000, 0),
        hollow: concat(members, compress('')),
      };
      const [one, two] = ['', '-n2'].map((flags) => shell(scratchFolder(files), `$Z ${flags} ${line}`));
      expect([two.status, two.stderr]).toEqual([one.status, one.stderr]);
      expect(two.stdout).toHoldBytes(one.stdout);
    },
  );

  test('damage ends it while the input is still open', async () => {
    const child = spawn(commandPath, ['-tn2']);
    child.stdin.write(withByte(packed, -20, 0));
    expect((await once(child, 'exit'))[0]).toBe(2);
  });
});

describeWith('script')('on a terminal', () => {
  test.each([
    ['$Z -c noise', 1, /won't write compressed data to a terminal/],
    ['$Z -d', 2, /won't read compressed data from a terminal/],
    ['$Z -vv noise', 0, /noise: +\d+% {2}\d\.\d MB\r.*saved, 1500000 in/s],
  ])('%s', (line, status, output) => {
    const result = shell(scratchFolder({ noise }), `script -qec "${line}" /dev/null`);
    expect([result.status, String(result.stdout)]).toEqual([status, expect.stringMatching(output)]);
  });
});
