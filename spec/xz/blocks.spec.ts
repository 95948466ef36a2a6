// Files of many blocks: writing them, their index and ranges, and decoding them on threads.
import { Readable } from 'node:stream';
import { Worker } from 'node:worker_threads';
import fc from 'fast-check';
import { compressAsync, createDecompress, decompressAsync } from 'lzlib-ts/node';
import { compress, Decoder, decompress, decompressRange, Encoder, openReader, readIndex } from 'lzlib-ts/xz';
import { shell } from '../support/command';
import { concat, mixed, randomBytes, text, withFlip } from '../support/data';
import { drive, flushMessage, receive, split } from '../support/drive';
import { runs } from '../support/effort';
import { describeWith, run, useScratchFolders } from '../support/tools';
import { stream, xzPack, xzUnpack } from '../support/xz';

const scratchFolder = useScratchFolders();
const data = concat(mixed(280_000), text(20_000));
const blocksOf = (packed) =>
  String(run('xz', ['--robot', '-lvv', 'a.xz'], { cwd: scratchFolder({ 'a.xz': packed }) }).stdout)
    .split('\n')
    .filter((line) => line.startsWith('block'))
    .map((line) => line.split('\t'))
    .map((cells) => ({
      memberOffset: +cells[4],
      dataOffset: +cells[5],
      memberSize: +cells[6],
      dataSize: +cells[7],
      flags: cells[12],
    }));

afterEach(() => jest.restoreAllMocks());

describeWith('xz')('blockSize', () => {
  test.each([4096, 150_000, 1e9])('%i gives blocks with their sizes, however the data comes', async (blockSize) => {
    const options = { level: 5, blockSize, check: 'sha256' };
    const packed = compress(data, options);
    expect(xzUnpack(packed)).toMatchObject({ ok: true, output: data });
    expect(blocksOf(packed).map(({ dataSize, flags }) => [dataSize, flags])).toEqual(
      split(data, blockSize).map(({ length }) => [length, 'cu']),
    );
    if (blockSize < 1e9)
      expect(await compressAsync(data, { ...options, format: 'xz', threads: 2 })).toHoldBytes(packed);
    for (const bulk of [true, false]) {
      const odd = drive(new Encoder({ ...options, bulk, workLimit: 500 }), data, {
        writeSizes: [7, 9000],
        readSizes: [333],
      });
      expect(odd).toMatchObject({
        output: concat(compress(data, { ...options, bulk })),
        totalIn: data.length,
        totalOut: odd.output.length,
      });
    }
  });

  test('a flush delivers all, and costs only its own block its sizes', () => {
    const [encoder, decoder] = [new Encoder({ blockSize: 5000 }), new Decoder()];
    const messages = [text(7000), text(8000, 2), concat()];
    const sent = messages.map((message) => flushMessage(encoder, message));
    for (const [at, message] of messages.entries()) expect(receive(decoder, sent[at])).toHoldBytes(message);
    expect(blocksOf(concat(...sent, drive(encoder, concat()).output)).map(({ flags }) => flags)).toEqual([
      'cu',
      '--',
      'cu',
    ]);
    expect(xzUnpack(compress('', { blockSize: 5000 }))).toMatchObject({ ok: true, output: concat() });
  });
});

describeWith('xz')('the index', () => {
  const whole = concat(data, data.subarray(0, 9999));
  const file = () =>
    concat(
      xzPack(data, '-0', '--block-size=7000', '--x86', '--lzma2'),
      Buffer.alloc(8),
      xzPack(concat()),
      compress(data.subarray(0, 9999), { check: 'none' }),
      Buffer.alloc(70_000),
    );

  test('says what xz says, over streams and padding', () => {
    const packed = file();
    const blocks = blocksOf(packed).map(({ flags, ...block }) => (void flags, block));
    expect(readIndex(packed)).toMatchObject({
      members: blocks,
      dataSize: whole.length,
      streamCount: 3,
      trailingSize: 0,
    });
    expect(readIndex(xzPack(concat()))).toMatchObject({ members: [], dataSize: 0 });
    expect(decompressRange(xzPack(concat()), 0, 9)).toHaveLength(0);
  });

  test('gives any range, also when it has been saved', async () => {
    const packed = file();
    const index = JSON.parse(JSON.stringify(readIndex(packed)));
    const reader = await openReader(new Blob([packed]));
    const property = fc.asyncProperty(fc.nat(320_000), fc.nat(30_000), async (start, size) => {
      const expected = whole.subarray(start, start + size);
      expect(decompressRange(packed, start, start + size, { index })).toHoldBytes(expected);
      expect(await reader.read(start, start + size)).toHoldBytes(expected);
    });
    await fc.assert(property, { numRuns: runs(30) });
    expect(await reader.read(0, Infinity)).toHoldBytes(whole);
    expect(() => decompressRange(packed, 0, 1, { index: { ...index, dataSize: 1 } })).toThrow(RangeError);
    expect(() => decompressRange(packed.subarray(4), 0, 1, { index })).toThrow(/index is of a file of/);
  });

  test('is listed by the command', () => {
    const packed = file();
    for (const flags of ['', '--format=xz', '--format=auto']) {
      const { stdout } = shell(scratchFolder({ 'a.xz': packed }), `$Z -lv ${flags} a.xz`);
      expect(String(stdout)).toMatch(new RegExp(`8 MiB +44 +0 +${whole.length} +${packed.length} `));
    }
  });
});

describe('an index that is wrong', () => {
  const blocks = [{ data: text(100) }, { data: text(200) }];

  test.each([
    ['a count of 2^60', { count: 2n ** 60n }, /corrupt index/],
    ['too few records', { count: 1 }, /corrupt index/],
    ['a block larger than the file', { editRecords: () => [[2 ** 40, 1]] }, /do not fit/],
    [
      'more data than can be counted',
      { editRecords: (records) => records.map(([size]) => [size, 2n ** 60n]) },
      /2\^53/,
    ],
    ['a missing block', { editRecords: (records) => records.slice(1) }, /no stream header/],
    ['other flags in the footer', { footerFlags: [0, 4] }, /flags differ/],
    ['nonzero padding', { indexPadding: 1, editRecords: ([first, second]) => [[first[0], 1000], second] }, /padding/],
  ])('by %s is refused', (_, options, message) => {
    expect(() => readIndex(stream(blocks, options))).toThrow(message);
  });

  test.each([
    ['a data size', ([[size], second]) => [[size, 99], second]],
    ['two blocks as one', ([first, second]) => [[((first[0] + 3) & ~3) + second[0], 300]]],
    [
      'a boundary',
      ([first, second]) => [
        [first[0] - 8, 100],
        [second[0] + 8, 200],
      ],
    ],
  ])('about %s fails the read of that block', (_, editRecords) => {
    expect(() => decompressRange(stream(blocks, { editRecords }), 0, 1)).toThrow(
      expect.objectContaining({ name: 'LzipError' }),
    );
  });

  test('damage fails only the block that has it', () => {
    const damaged = withFlip(stream(blocks), 40);
    expect(() => decompressRange(damaged, 0, 1)).toThrow(/CRC-32 mismatch/);
    expect(decompressRange(damaged, 100, 300)).toHoldBytes(text(200));
  });

  test.each([
    'text',
    '\0\x20\x91\x03',
    concat('\n', stream(blocks)),
    stream(blocks).subarray(0, 50),
    randomBytes(70_001),
  ])('trailing data %# is judged as decompress judges it', (tail) => {
    const input = concat(stream(blocks), tail);
    const outcome = (call) => {
      try {
        return call().length;
      } catch ({ code }) {
        return code;
      }
    };
    for (const trailing of ['ignore', 'loose', 'error']) {
      expect(outcome(() => decompressRange(input, 0, Infinity, { trailing }))).toBe(
        outcome(() => decompress(input, { trailing })),
      );
    }
  });
});

test('a remote file of 1000 blocks is indexed in 4 reads at most', async () => {
  const packed = concat(compress(Buffer.alloc(4096_000, text(700)), { level: 0, blockSize: 4096 }));
  const read = jest.fn(async (target, position) => packed.copy(target, 0, position));
  expect((await openReader({ size: packed.length, read })).index.members).toHaveLength(1000);
  expect(read.mock.calls.length).toBeLessThanOrEqual(4);
});

describe('threads give what one thread gives', () => {
  const noise = randomBytes(1_200_000);
  const packed = concat(compress(noise, { level: 0, blockSize: 280_000 }));
  const { members } = readIndex(packed);
  const third = members[2].memberOffset;

  async function outcome(options, pieces) {
    const parts = [];
    try {
      for await (const chunk of Readable.from(pieces).pipe(createDecompress(options))) parts.push(chunk);
    } catch ({ message }) {
      return { output: concat(...parts), message };
    }
    return { output: concat(...parts) };
  }

  test.each([
    ['sound blocks', packed, undefined],
    ['streams and padding', concat(packed, Buffer.alloc(8), compress(data), packed), undefined],
    ['small blocks', compress(Buffer.alloc(3e6, text(700)), { level: 0, blockSize: 5000 }), undefined],
    ['a damaged block', withFlip(packed, third + 999), /CRC-64/],
    ['a damaged header', withFlip(packed, third + 2), /block header/],
    ['a damaged index', withFlip(packed, -22), /corrupt index/],
    ['a cut at a boundary', packed.subarray(0, third), /input ends/],
    ['a missing block', concat(packed.subarray(0, members[1].memberOffset), packed.subarray(third)), /counts 5 blocks/],
    ['a stream in trailing data', concat(packed, 'x', packed), /another stream/],
  ])('on %s', async (_, input, message) => {
    const expected = await outcome({ format: 'xz' }, [input]);
    expect(expected.message).toEqual(message && expect.stringMatching(message));
    for (const [format, pieces] of [
      ['xz', [input]],
      ['auto', split(input, 4999)],
    ]) {
      const { output, message } = await outcome({ format, threads: 2 }, pieces);
      expect(output).toHoldBytes(expected.output);
      expect(message).toBe(expected.message);
    }
  });

  test('and share the blocks', async () => {
    const post = jest.spyOn(Worker.prototype, 'postMessage');
    expect(await decompressAsync(concat(packed, packed), { format: 'xz', threads: 2 })).toHoldBytes(
      concat(noise, noise),
    );
    const opened = post.mock.calls.filter(([{ kind }]) => kind === 'open');
    const fedSize = post.mock.calls.reduce((size, [{ input }]) => size + (input?.length ?? 0), 0);
    expect([opened.length, fedSize]).toEqual([9, 2 * packed.length]);
  });
});

describeWith('xz')("the command takes xz's flags", () => {
  test.each([
    ['-T0 --block-size=100k -C sha256', /^file\t1\t3\t.*SHA-256/m],
    [
      '-dz -T1 --check=none --x86 --delta=dist=4 --lzma2=preset=1,dict=64KiB,lc=0',
      /None.*--x86 --delta=dist=4 --lzma2=dict=64KiB$/m,
    ],
    ['-1 --arm=start=8 --armthumb --sp', /--arm=start=8 --armthumb --sparc --lzma2/],
  ])('%s', (flags, listed) => {
    const { status, stdout } = shell(
      scratchFolder({ data }),
      `$Z -k --format=xz ${flags} data && xz -dc data.xz | cmp - data && xz -lvv --robot data.xz`,
    );
    expect([status, String(stdout)]).toEqual([0, expect.stringMatching(listed)]);
  });
});

test("a block's output waits for its sizes only up to 32 MiB", () => {
  const input = Buffer.alloc((33 << 20) + 999, randomBytes(1 << 17));
  const packed = compress(input, { level: 0, blockSize: 33 << 20, check: 'none' });
  // A block header's second byte has a flag for each of the two sizes.
  const sizeFlags = readIndex(packed).members.map(({ memberOffset }) => packed[memberOffset + 1] >> 6);
  expect(sizeFlags).toEqual([0, 3]);
  expect(decompress(packed)).toHoldBytes(input);
});
