import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { compress } from 'lzlib-ts';
import { randomBytes, text, withFlip } from '../support/data';
import { useServers } from '../support/servers';
import { readState } from '../support/states';
import { root, run, useScratchFolders } from '../support/tools';

const scratchFolder = useScratchFolders();
const { listen } = useServers();
const pathOf = (name) => join(root, 'examples', `${name}.mjs`);

describe('resume-download', () => {
  const data = text(600_000);
  const member = compress(data, { level: 1, dictionarySize: 1 << 14 });

  test.each([true, false])('is killed, and goes on; the server has ranges: %p', async (hasRanges) => {
    const output = join(scratchFolder(), 'output');
    const savedSize = () => (existsSync(`${output}.state`) ? readState(readFileSync(`${output}.state`)).totalData : 0);
    const starts = [];
    const server = createServer(async ({ headers }, response) => {
      let start = hasRanges ? Number(/\d+/.exec(headers.range)) : 0;
      response.writeHead(hasRanges ? 206 : 200);
      if (starts.push(start) > 1) return void response.end(member.subarray(start));
      // The first response never ends.
      for (; start < 150_000; start += 1000) await sleep(2, response.write(member.subarray(start, start + 1000)));
      for (; start < member.length - 1 && !response.closed; start++)
        await sleep(20, response.write(member.subarray(start, start + 1)));
    });
    const args = [pathOf('resume-download'), `http://127.0.0.1:${await listen(server)}/`, output];

    // A run that is killed before its first state leaves an empty output.
    writeFileSync(output, '');
    const first = spawn(process.execPath, args);
    while (savedSize() < 200_000) await sleep(5);
    first.kill('SIGKILL');
    await once(first, 'close');
    const [status] = await once(spawn(process.execPath, args), 'close');
    expect([status, existsSync(`${output}.state`), starts[1] > 50_000]).toEqual([0, false, hasRanges]);
    expect(await once(spawn(process.execPath, args), 'close')).toEqual([1, null]);
    expect(readFileSync(output)).toHoldBytes(data);
  });
});

describe('append-log', () => {
  const lines = [
    'the first record of the log',
    '',
    randomBytes(30_000).toString('base64'),
    'the last record of the log',
  ];
  const asText = (records) => records.map((record) => `${record}\n`).join('');
  const log = join(scratchFolder(), 'log');
  const open = (records = []) => run(process.execPath, [pathOf('append-log'), log], { input: asText(records) });
  let ends, whole;

  beforeAll(() => {
    ends = lines.map((line) => (open([line]), statSync(log).size));
    whole = readFileSync(log);
  });

  test('compresses a record with the help of those from an earlier run', () => {
    expect(ends[3] - ends[2]).toBeLessThan(lines[3].length);
  });

  test('goes on after the last whole record, wherever a write was cut', () => {
    for (const size of [4, 10, 12, ends[0], ends[0] + 1, ends[1] + 20_000, ends[2], ends[3] - 1]) {
      writeFileSync(log, whole.subarray(0, size));
      const kept = lines.filter((_, index) => ends[index] <= size);
      const { stdout, stderr } = open([lines[0]]);
      expect([String(stdout), /cutting off/.test(stderr)]).toEqual([asText(kept), !ends.includes(size)]);
      expect(String(open().stdout)).toBe(asText([...kept, lines[0]]));
    }
  });

  test('leaves a damaged log alone', () => {
    writeFileSync(log, withFlip(whole, 20));
    expect(open(['more'])).toMatchObject({ status: 1, stderr: expect.stringMatching(/corrupt data/) });
    expect(readFileSync(log)).toHoldBytes(withFlip(whole, 20));
  });
});

test('broadcast', () => {
  const output = String(run(process.execPath, [pathOf('broadcast')]).stdout);
  expect(output.trim().split('\n').sort()).toEqual([
    expect.stringMatching(/^early: .*"goals":0} in 4\d bytes$/),
    expect.stringMatching(/^early: .*"goals":1} in \d bytes$/),
    expect.stringMatching(/^late: .*"goals":1} in \d bytes$/),
  ]);
});
