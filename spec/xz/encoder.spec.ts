import { Errno } from 'lzlib-ts';
import { compress, Decoder, decompress, Encoder } from 'lzlib-ts/xz';
import { concat, mixed, periodic, randomBytes, seeded, text } from '../support/data';
import { drive, flushMessage, readAll, receive } from '../support/drive';
import { LEVELS, runs, sample } from '../support/effort';
import { describeWith, run, useScratchFolders } from '../support/tools';
import { xzUnpack } from '../support/xz';

const folderWith = useScratchFolders();
/** Stored chunks come first, and again after an LZMA chunk. */
const data = concat(randomBytes(70_000), mixed(90_000), randomBytes(140_000, 2), text(20_000));

/** The control byte and the data size of each chunk in the one block. */
function chunksOf(packed) {
  const bytes = Buffer.from(packed);
  const chunks = [];
  for (let index = 24, control; (control = bytes[index]);) {
    const size = bytes.readUInt16BE(index + 1) + 1;
    chunks.push(control < 128 ? [control, size] : [control & 0xe0, size + ((control & 31) << 16)]);
    index += control < 128 ? 3 + size : (control < 0xc0 ? 6 : 7) + bytes.readUInt16BE(index + 3);
  }
  return chunks;
}

describeWith('xz')('xz reads', () => {
  function expectXzToRead(packed, expected) {
    const { ok, output, message } = xzUnpack(packed);
    expect([ok, message]).toEqual([true, '']);
    expect(output).toHoldBytes(expected);
  }

  test.each(LEVELS)('level %i', (level) => expectXzToRead(compress(data, { level }), data));

  test.each([
    [undefined, 'CRC64'],
    ['none', 'None'],
    ['crc32', 'CRC32'],
    ['crc64', 'CRC64'],
    ['sha256', 'SHA-256'],
  ])('check %s', (check, name) => {
    const packed = compress(data, { level: 0, check });
    expectXzToRead(packed, data);
    expect(String(run('xz', ['--robot', '-l', 'a.xz'], { cwd: folderWith({ 'a.xz': packed }) }).stdout)).toContain(
      name,
    );
  });

  test.each([4096, 4097, 70_000])('a dictionary of %i bytes, which stored data has left', (dictionarySize) => {
    expectXzToRead(compress(data, { dictionarySize }), data);
  });

  test('the shortest inputs', () => {
    for (let size = 0; size < 12; size++) expectXzToRead(compress(Buffer.alloc(size)), Buffer.alloc(size));
  });

  test.each(sample([0, 1, 3, 6]))('data that fills chunks of 2 MiB, at level %i', (level) => {
    const long = periodic(2_200_000, 1001);
    const packed = compress(long, { level });
    expectXzToRead(packed, long);
    expect(chunksOf(packed)).toHaveLength(2);
    const sizes = { writeSizes: [70_001], readSizes: [99] };
    expect(drive(new Encoder({ level, workLimit: 777 }), long, sizes).output).toHoldBytes(
      drive(new Encoder({ level }), long).output,
    );
  });

  test.each([0, 2, 6])('all that came before each flush, at level %i', (level) => {
    const next = seeded(level);
    const [encoder, decoder] = [new Encoder({ level, workLimit: 3000 }), new Decoder()];
    const [sent, packed] = [[], []];
    for (let count = 0; count < 10 + runs(24); count++) {
      sent.push([text, randomBytes, mixed][next(3)]([0, 1, 30, 900, 70_000][next(5)], next(3)));
      packed.push(flushMessage(encoder, sent.at(-1)));
      expect(receive(decoder, packed.at(-1))).toHoldBytes(sent.at(-1));
      expect(xzUnpack(concat(...packed)).output).toHoldBytes(concat(...sent));
    }
    expectXzToRead(concat(...packed, drive(encoder, Buffer.alloc(0)).output), concat(...sent));
  });
});

test('what does not compress is stored, and the model is reset after it', () => {
  const packed = compress(data);
  expect(chunksOf(packed).map(([control]) => control)).toEqual([1, 0xc0, 2, 0xa0]);
  expect(decompress(packed)).toHoldBytes(data);
});

test.each([0, 6])('random data grows by under 0.02%% at level %i', (level) => {
  expect(compress(randomBytes(500_000), { level }).length).toBeLessThan(500_100);
});

test('a flush with no new data adds nothing', () => {
  const encoder = new Encoder();
  expect(flushMessage(encoder, Buffer.alloc(0))).toHaveLength(12);
  flushMessage(encoder, text(100));
  expect([encoder.syncFlush(), encoder.writeSize(), readAll(encoder).length]).toEqual([0, 0, 0]);
  expect(encoder.writeSize()).toBeGreaterThan(0);
});

test.each(['md5', 'toString', 4, null])('check %s is refused', (check) => {
  const encoder = new Encoder({ check });
  expect([encoder.errno(), encoder.syncFlush()]).toEqual([Errno.BadArgument, -1]);
  expect(encoder.errorMessage()).toMatch(/^check must be/);
});
