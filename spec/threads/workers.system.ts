// Workers in a process of their own: when they keep it alive, and what happens where they cannot start.
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { compress } from 'lzlib-ts';
import { shell } from '../support/command';
import { concat, mixed } from '../support/data';
import { split } from '../support/drive';
import { runScript } from '../support/run-script';
import { root, run, useScratchFolders } from '../support/tools';

const scratchFolder = useScratchFolders();
const data = mixed(300_000);
const inPieces = (bytes, size) => concat(...split(bytes, size).map((piece) => compress(piece)));

describe('workers', () => {
  test('keep the process alive only while an answer is awaited', () => {
    const script = `
      const { compress } = require('lzlib-ts');
      const { compressAsync, createCompress, createDecompress } = require('lzlib-ts/node');
      createDecompress({ threads: 2 }).write(compress('never ended'));
      createDecompress({ threads: 2 }).end(compress(new Uint8Array(2e7), { level: 0 }));
      createCompress({ threads: 2 }).write('never flushed');
      compressAsync('awaited').then((packed) => console.log(packed.length));
      process.on('exit', () => console.log(process.getActiveResourcesInfo().includes('Timeout')));`;
    expect(runScript(script)).toBe(`${compress('awaited').length}\nfalse`);
  });

  const roundTrip = (entry) => `
    const { compressAsync, decompressAsync } = require(${JSON.stringify(entry)});
    compressAsync(Buffer.alloc(50_000, 'no worker '), { threads: 2, pieceSize: 9000 }).then(async (packed) =>
      console.log(Buffer.from(packed).toString('hex'), (await decompressAsync(packed, { threads: 2 })).length));`;
  const expected = `${inPieces(Buffer.alloc(50_000, 'no worker '), 9000).toString('hex')} 50000`;

  const bundled = () => {
    const outfile = join(scratchFolder(), 'bundle.cjs');
    buildSync({ entryPoints: [join(root, 'dist/esm/node.js')], bundle: true, platform: 'node', outfile });
    return outfile;
  };
  const WARNING = /LZLIB_TS_NO_WORKER/g;
  const forbidding = ['--permission', '--experimental-permission'].find((name) =>
    process.allowedNodeEnvironmentFlags.has(name),
  );

  test.each([
    ['in a bundle', () => ['-e', roundTrip(bundled())], 0],
    ['where permissions forbid them', () => [forbidding, '--allow-fs-read=*', '-e', roundTrip('lzlib-ts/node')], 1],
    [
      'where they fail as they start',
      () => [
        '-e',
        `const threads = require('node:worker_threads');
      threads.Worker = class extends threads.Worker { constructor(_, options) { super('throw new Error("broken")', options); } };
      ${roundTrip('lzlib-ts/node')}`,
      ],
      1,
    ],
  ])('%s, the bytes are the same, and there is a warning if the calling thread wrote them', (_, args, warnings) => {
    const { stdout, stderr } = run(process.execPath, args(), { cwd: root });
    expect([String(stdout).trim(), stderr.match(WARNING)?.length ?? 0]).toEqual([expected, warnings]);
  });

  (process.platform === 'linux' ? test : test.skip).each([
    // Otherwise glibc may give all of this room to the threads that happen to run first, at 64 MiB each.
    [200_000, 'MALLOC_ARENA_MAX=1', /^lzip-ts: warning: a worker could not start.*ulimit -v.*\n$/],
    [900_000, 'MALLOC_ARENA_MAX=1', /^$/],
    [900_000, '', /^(lzip-ts: warning: a worker could not start.*\n)?$/],
  ])('with %i kB of address space to spare, and %j, the command finishes', (room, setting, message) => {
    // What Node itself takes differs much from release to release.
    const script = "setTimeout(() => console.log(/VmSize:\\s*(\\d+)/.exec(fs.readFileSync('/proc/self/status'))[1]))";
    const limit = Math.max(Number(runScript(script)), 1_000_000) + room;
    const cwd = scratchFolder({ data });
    const { status, stdout, stderr } = shell(cwd, `ulimit -v ${limit}; ${setting} $Z -c -n8 -B30k data`);
    expect([status, stderr]).toEqual([0, expect.stringMatching(message)]);
    expect(stdout).toHoldBytes(inPieces(data, 30_000));
  });

  test('are tried again for new work, ten seconds after one failed to start', () => {
    const script = `
      const threads = require('node:worker_threads');
      let [tries, posts, now] = [0, 0, Date.now()];
      threads.Worker = class extends threads.Worker {
        constructor(source, options) { super(tries++ ? source : 'throw new Error("broken")', options); }
        postMessage(request) { posts++; super.postMessage(request); }
      };
      Date.now = () => now;
      (async () => {
        for (const wait of [0, 9000, 1000]) {
          now += wait;
          await require('lzlib-ts/node').compressAsync('data');
          console.log(tries, posts > 0);
        }
      })();`;
    expect(runScript(script)).toBe('1 false\n1 false\n2 true');
  });

  test('let go of the jobs of streams that are dropped', () => {
    const script = `
      const { Worker } = require('node:worker_threads');
      const { once } = require('node:events');
      const { postMessage } = Worker.prototype;
      let [open, most] = [0, 0];
      Worker.prototype.postMessage = function (request) {
        most = Math.max(most, (open += { open: 1, close: -1 }[request.kind] ?? 0));
        postMessage.call(this, request);
      };
      const cut = require('lzlib-ts').compress(new Uint8Array(3e6), { level: 1 }).subarray(0, -30);
      (async () => {
        for (let count = 0; count < 300; count++) {
          const stream = require('lzlib-ts/node').createDecompress({ threads: 2 });
          stream.write(cut);
          await once(stream, 'readable');
        }
        console.log(most);
      })();`;
    expect(Number(runScript(script))).toBeLessThan(150);
  });
});
