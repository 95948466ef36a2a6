import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { Worker } from 'node:worker_threads';
import { buildSync } from 'esbuild';
import { compress, Decoder, decompress, Encoder, LzipError, readIndex } from 'lzlib-ts';
import { compressAsync, createCompress, createDecompress, decompressAsync } from 'lzlib-ts/node';
import { shell } from '../support/command';
import { asVersion0, concat, mixed, randomBytes, text, withByte, withFlip } from '../support/data';
import { flushedStream, receive, split } from '../support/drive';
import { describeWith, root, run, useScratchFolders } from '../support/tools';

const scratchFolder = useScratchFolders();
const data = mixed(300_000);
const through = (stream, pieces) => buffer(Readable.from(pieces).pipe(stream));
const inPieces = (bytes, size, options?) => concat(...split(bytes, size).map((piece) => compress(piece, options)));

/** The output, and the error that came after it. */
async function outcome(stream, pieces) {
  const parts = [];
  let error;
  try {
    for await (const chunk of Readable.from(pieces).pipe(stream)) parts.push(chunk);
  } catch (caught) {
    expect(caught).toBeInstanceOf(LzipError);
    error = [caught.code, caught.position, caught.message];
  }
  return { output: Buffer.concat(parts), error };
}

function runScript(script, ...flags) {
  const { status, stdout, stderr } = run(process.execPath, [...flags, '-e', script], { cwd: root, timeout: 60_000 });
  expect([status, status === 0 ? '' : stderr]).toEqual([0, '']);
  return String(stdout).trim();
}

afterEach(() => jest.restoreAllMocks());

describe('compressing', () => {
  test.each([1, 2, 5])('with %i threads, each piece is what compress() makes of it', async (threads) => {
    const options = { level: 5, pieceSize: 70_000, threads };
    const expected = inPieces(data, 70_000, { level: 5 });
    expect(await compressAsync(data, options)).toHoldBytes(expected);
    expect(await through(createCompress(options), split(data, 777))).toHoldBytes(expected);
  });

  test.each([
    [{ level: 0 }, 2_200_000, [1 << 20, 1 << 20, 102_848]],
    [{ level: 1, dictionarySize: 100_000 }, 400_000, [200_000, 200_000]],
    [{ level: 1, dictionarySize: 4096 }, 140_000, [131_072, 8928]],
    [{}, 0, [0]],
  ])("with %j, pieces have plzip's size", async (options, size, dataSizes) => {
    const { members } = readIndex(await compressAsync(new Uint8Array(size), options));
    expect(members.map((member) => member.dataSize)).toEqual(dataSizes);
  });

  test('memberSize holds within a piece, and with no threads there are no pieces', async () => {
    const options = { level: 1, memberSize: 5000n, pieceSize: 100_000 };
    expect(await compressAsync(data, options)).toHoldBytes(inPieces(data, 100_000, options));
    expect(await compressAsync(data, { ...options, threads: 0 })).toHoldBytes(compress(data, options));
  });

  test('a flush ends the piece, and makes no empty member', async () => {
    const stream = createCompress({ threads: 2 });
    const flush = promisify(stream.flush).bind(stream);
    const [decoder, sent] = [new Decoder(), []];
    for (const message of ['one', 'two']) {
      stream.write(message);
      await Promise.all([flush(), flush()]);
      sent.push(stream.read());
      expect(String(receive(decoder, sent.at(-1)))).toBe(message);
    }
    expect(concat(...sent, await buffer(stream.end()))).toHoldBytes(concat(compress('one'), compress('two')));
  });

  test('a stalled reader stops the input being taken', async () => {
    const stream = createCompress({ threads: 2, level: 0, pieceSize: 100_000 });
    for (const piece of split(randomBytes(4_000_000), 50_000)) stream.write(piece);
    await once(stream, 'readable');
    await sleep(500);
    expect(stream.bytesWritten).toBeLessThan(900_000);
    expect(decompress(await buffer(stream.end()))).toHoldBytes(randomBytes(4_000_000));
  });
});

describe('decompressing gives what one thread gives', () => {
  const fast = (bytes) => compress(bytes, { level: 0 });
  // Each is large enough for a job of its own: by its input, or by its data.
  const [a, b, c] = [
    fast(randomBytes(270_000)),
    fast(Buffer.alloc(1_100_000, text(3000))),
    fast(randomBytes(280_000, 2)),
  ];
  const small = inPieces(text(2_500_000), 9000, { level: 0 });

  test.each(
    [
      ['large members', concat(a, b, c, b, b, a), {}, undefined],
      ['small members', small, {}, undefined],
      ['one member', a, {}, undefined],
      ['flushed and empty members', concat(a, flushedStream(new Encoder(), split(text(900), 9)), b, compress(''), c)],
      ['nothing', concat(), {}, 'LZ_unexpected_eof'],
      ['foreign input', concat('BZh9', a, b), {}, 'LZ_header_error'],
      ['damaged data', concat(a, b, withFlip(c, 5000), b), {}, 'LZ_data_error'],
      ['damage in two members', concat(a, withFlip(b, -20), withFlip(c, 9)), {}, 'LZ_data_error'],
      ['a wrong data size', concat(withFlip(a, -16), b), {}, 'LZ_data_error'],
      ['a wrong member size', concat(a, withFlip(b, -8), c), {}, 'LZ_data_error'],
      ['a later version', concat(a, withByte(b, 4, 2), c), {}, 'LZ_data_error'],
      ['a corrupt header', concat(a, b, withFlip(c, 1), a), {}, 'LZ_data_error'],
      ['a corrupt header, allowed', concat(a, b, withFlip(c, 1), a), { trailing: 'loose' }],
      ['members behind trailing data', concat(a, b, '\n', c, a), {}, 'LZ_data_error'],
      ['the same, allowed', concat(a, b, '\n', c, a), { trailing: 'loose' }],
      ['trailing data, refused', concat(a, b, 'xy'), { trailing: 'error' }, 'LZ_header_error'],
      ['a cut in the data', concat(a, b, c.subarray(0, 9999)), {}, 'LZ_unexpected_eof'],
      ['a cut in a header', concat(a, b, 'LZIP'), {}, 'LZ_unexpected_eof'],
      ['a cut, allowed', concat(a, b, c.subarray(0, 9999)), { partial: true }],
      ['version 0', concat(a, asVersion0(b), c), { legacy: true }],
      ['a large dictionary', concat(a, withByte(b, 5, 22)), { maxDictionarySize: 1 << 16 }, 'LZ_mem_error'],
      ['just enough output', concat(a, b, c), { maxOutputSize: 1_650_000 }],
      ['too much output', concat(a, b, c), { maxOutputSize: 1_649_999 }, 'LZ_mem_error'],
      ['too much output at a boundary', concat(a, b, c), { maxOutputLength: 270_000 }, 'LZ_mem_error'],
      ['a false boundary in a good member', concat(a, withFalseBoundary(c), b, c)],
      ['a false boundary in a cut member', concat(withSizeAtEnd(a.subarray(0, -99)), b, c), {}, 'LZ_data_error'],
      ['a false boundary in trailing data', concat(a, withSizeAtEnd(Buffer.alloc(99)), b, c), {}, 'LZ_data_error'],
    ].map(([name, input, options, code]) => ({ name, input, options, code })),
  )('$name', async ({ input, options, code }) => {
    const expected = await outcome(createDecompress(options), [input]);
    expect(expected.error?.[0]).toBe(code);
    for (const [threads, pieces] of [
      [1, [input]],
      [2, [input]],
      [3, split(input, 4999)],
    ]) {
      const actual = await outcome(createDecompress({ ...options, threads }), pieces);
      expect(actual.output).toHoldBytes(expected.output);
      // Where a limit is met depends on how far the decoder has worked ahead, on one thread too.
      const comparable = (error) => (options?.maxOutputLength ? error[0] : error);
      expect(comparable(actual.error)).toEqual(comparable(expected.error));
    }
    const result = await decompressAsync(input, { ...options, threads: 2 }).catch((error) => error);
    if (code) expect(result.code).toBe(code);
    else expect(result).toHoldBytes(expected.output);
  });

  /** A good member whose own bytes mimic a trailer and a magic: its data is what those bytes decode to. */
  function withFalseBoundary(member) {
    for (let end = 270_000; end < 270_020; end++) {
      const start = concat(withSizeAtEnd(member.subarray(0, end)), 'LZIP');
      const mimic = fast(receive(new Decoder(), concat(start, randomBytes(30))));
      if (start.equals(mimic.subarray(0, start.length))) return mimic;
    }
    throw new Error('no such member was found');
  }

  function withSizeAtEnd(bytes) {
    const copy = Buffer.from(bytes);
    copy.writeBigUInt64LE(BigInt(copy.length), copy.length - 8);
    return copy;
  }

  test('the members are spread over the workers', async () => {
    const post = jest.spyOn(Worker.prototype, 'postMessage');
    await decompressAsync(concat(a, c, a, c), { threads: 2 });
    const openers = post.mock.contexts.filter((_, index) => post.mock.calls[index][0].kind === 'open');
    expect([openers.length, new Set(openers).size > 1]).toEqual([4, true]);
    expect(post.mock.calls.filter((args) => args.length > 1)).toEqual([]);
  });

  test('what has arrived comes out, and so does an error, with no further input', async () => {
    const stream = createDecompress({ threads: 2 });
    stream.write(compress('live').subarray(0, -20));
    expect(String((await once(stream, 'data'))[0])).toBe('live');
    stream.write(Buffer.alloc(20));
    expect((await once(stream, 'error'))[0].message).toMatch(/CRC/);
  });

  test('a stalled reader bounds the output that is made, and holds up no other stream', async () => {
    const bomb = fast(new Uint8Array(100 << 20));
    const emit = jest.spyOn(Worker.prototype, 'emit');
    const madeSize = () => emit.mock.calls.reduce((size, [, report]) => size + (report?.chunk?.length ?? 0), 0);
    const stream = createDecompress({ threads: 2 }).end(concat(...Array(8).fill(bomb)));
    for (let last = -1; madeSize() === 0 || last < madeSize(); await sleep(400)) last = madeSize();
    expect(madeSize()).toBeLessThan(40 << 20);
    expect(await decompressAsync(concat(a, c), { threads: 2 })).toHoldBytes(decompress(concat(a, c)));
    stream.destroy();
  });

  test('a threaded encoder feeds a threaded decoder', async () => {
    const input = randomBytes(3_000_000);
    const coders = [createCompress({ threads: 2, level: 0, pieceSize: 300_000 }), createDecompress({ threads: 2 })];
    expect(await pipeline(Readable.from(split(input, 65_536)), ...coders, buffer)).toHoldBytes(input);
  });
});

describe('workers', () => {
  test('are shared by many calls', async () => {
    const post = jest.spyOn(Worker.prototype, 'postMessage');
    const inputs = Array.from({ length: 60 }, (_, index) => `message ${index}`);
    expect(await Promise.all(inputs.map((input) => compressAsync(input)))).toEqual(
      inputs.map((input) => compress(input)),
    );
    expect(new Set(post.mock.contexts).size).toBeLessThanOrEqual(Math.max(availableParallelism(), 5));
  });

  test.each([0, 2])('an abort rejects, before or during the work, with %i threads', async (threads) => {
    for (const signal of [AbortSignal.abort('why'), AbortSignal.timeout(20)]) {
      const result = compressAsync(text(3_000_000), { level: 9, threads, signal });
      await expect(result).rejects.toMatchObject({
        name: 'AbortError',
        code: 'ABORT_ERR',
        cause: signal.reason ?? expect.anything(),
      });
    }
  });

  test('one that dies is an error, and the next call gets another', async () => {
    await compressAsync('start one');
    const post = jest.spyOn(Worker.prototype, 'postMessage');
    const result = compressAsync(text(3_000_000), { level: 9 });
    while (post.mock.contexts.length === 0) await sleep(1);
    void post.mock.contexts[0].terminate();
    await expect(result).rejects.toThrow(/a worker thread died/);
    expect(await compressAsync('again')).toEqual(compress('again'));
  });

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

  test('stop working when the stream is destroyed', () => {
    const script = `
      const stream = require('lzlib-ts/node').createCompress({ threads: 2, level: 9 });
      stream.end(require('./spec/support/data').text(2e7));
      const later = (delay, action) => setTimeout(action, delay);
      later(700, () => (stream.destroy(), later(700, () => {
        const before = process.cpuUsage();
        later(500, () => console.log(process.cpuUsage(before).user < 100_000 ? 'idle' : 'working'));
      })));`;
    expect(runScript(script)).toBe('idle');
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
    [1_200_000, /^lzip-ts: warning: a worker could not start.*ulimit -v.*\n$/],
    [1_400_000, /^$/],
  ])('under ulimit -v %i, the command finishes', (limit, message) => {
    const cwd = scratchFolder({ data });
    const { status, stdout, stderr } = shell(cwd, `ulimit -v ${limit}; $Z -c -n8 -B30k data`);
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
    expect(String(run(process.execPath, ['-e', script], { cwd: root }).stdout)).toBe('1 false\n1 false\n2 true\n');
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

  test('get every option, also one that is inherited, and none that cannot be sent', async () => {
    class Options {
      owner = { options: this, callback() {} };
      get unrelated() {
        throw new Error('no option');
      }
      get level() {
        return 0;
      }
    }
    for (const threads of [0, 1]) {
      const options = Object.assign(new Options(), { threads, signal: new AbortController().signal });
      expect(await compressAsync(data, options)).toHoldBytes(compress(data, { level: 0 }));
    }
  });
});

test.each([
  { threads: -1 },
  { threads: 1.5 },
  { threads: '2' },
  { pieceSize: 8191 },
  { level: 10 },
  { signal: {} },
  { format: 'auto' },
  9,
])('%j is a RangeError', async (options) => {
  expect(() => createCompress(options)).toThrow(RangeError);
  await expect(compressAsync(data, options)).rejects.toThrow(RangeError);
});

describeWith('plzip')('against plzip', () => {
  test('each reads what the other writes', async () => {
    const input = text(2_500_000);
    expect(run('plzip', ['-d'], { input: await compressAsync(input, { level: 0, threads: 2 }) }).stdout).toHoldBytes(
      input,
    );
    const theirs = run('plzip', ['-0', '-B200k'], { input }).stdout;
    expect(await through(createDecompress({ threads: 2 }), split(theirs, 65_536))).toHoldBytes(input);
  });
});
