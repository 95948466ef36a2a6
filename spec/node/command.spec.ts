import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { compress, decompress, readIndex } from 'lzlib-ts';
import { commandPath, namesIn, shell } from '../support/command';
import { asVersion0, concat, randomBytes, text, withByte } from '../support/data';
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
    ['SIGTERM', ['-o', 'large.lz']],
    ['SIGINT', ['-o', 'large.lz', 'fifo']],
  ])('%s removes the partial output of %j', async (signal, args) => {
    const cwd = scratchFolder({ large: Buffer.alloc(40 << 20, text(9 << 20)) });
    shell(cwd, 'mkfifo fifo');
    const child = spawn(commandPath, args, { cwd });
    while (!existsSync(join(cwd, 'large.lz'))) await sleep(5);
    child.kill(signal);
    expect((await once(child, 'exit'))[0]).toBe(1);
    expect(namesIn(cwd)).toEqual(['fifo', 'large']);
  });

  test('a signal ends it while a FIFO blocks the output', () => {
    const cwd = scratchFolder({ a: data, b: data });
    const line = 'mkfifo b.lz; $Z -f a b & while [ -e a ]; do sleep 0.05; done; sleep 0.3; kill $!; wait $!';
    expect([shell(cwd, line).status, namesIn(cwd)]).toEqual([143, ['a.lz', 'b', 'b.lz']]);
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
