// An input that is whole before the first read goes through the block finder.
import fc from 'fast-check';
import { compress, decompress, Encoder } from 'lzlib-ts';
import { CDecoder } from '../support/c-lzlib';
import { concat, fibonacci, mixed, periodic, randomBytes, records, text } from '../support/data';
import { drive, readAll } from '../support/drive';
import { runs } from '../support/effort';
import { describeWith } from '../support/tools';

const words = text(150_000);
const whole = (data, options?) => drive(new Encoder(options), data, { writeSizes: [data.length] }).output;
const streamed = (data, options?) => drive(new Encoder(options), data, { writeSizes: [1000] }).output;
/** The header's dictionary differs in any case. */
const body = (member) => member.subarray(6);

test('a whole input is searched in another way, and as well', () => {
  expect(body(whole(words)).equals(body(streamed(words)))).toBe(false);
  expect(whole(words).length / streamed(words).length).toBeLessThan(1.01);
});

test.each([
  ['a small input', words.subarray(0, 2000), {}],
  ['a member that could be cut short', words, { memberSize: 150_000 }],
  ['level 0', words, { level: 0 }],
])('%s is searched as if it came in pieces', (_, data, options) => {
  expect(body(whole(data, options))).toHoldBytes(body(streamed(data, options)));
});

test('the bytes depend neither on the work limit nor on the sizes of writes and reads', () => {
  const data = concat(mixed(150_000), words.subarray(0, 50_000), mixed(150_000));
  const expected = compress(data);
  for (const workLimit of [1, 777, 100_000]) {
    const encoder = new Encoder({ workLimit });
    for (let written = 0; written < data.length;)
      written += encoder.write(data.subarray(written, written + 7 * workLimit));
    encoder.finish();
    expect(readAll(encoder, 1 + (workLimit % 1000))).toHoldBytes(expected);
  }
});

test('the sort stops and resumes under the work limit, among other streams', () => {
  const encoders = [words, records(140_000)].map((data) => {
    const encoder = new Encoder({ workLimit: 1024 });
    encoder.write(data);
    encoder.finish();
    return { data, encoder, chunks: [] as Buffer[], idleReads: 0 };
  });
  const buffer = Buffer.alloc(4096);
  while (encoders.some(({ encoder }) => encoder.hasWork())) {
    for (const own of encoders) {
      own.chunks.push(Buffer.from(buffer.subarray(0, own.encoder.read(buffer))));
      if (own.encoder.dataPosition() === 0) own.idleReads++;
    }
  }
  for (const { data, chunks, idleReads } of encoders) {
    expect(idleReads).toBeGreaterThan(data.length / 2048);
    expect(Buffer.concat(chunks)).toHoldBytes(compress(data));
  }
});

test('members that are whole and members that arrive may follow each other in one encoder', () => {
  const encoder = new Encoder({ dictionarySize: 1 << 18 });
  const parts = [words, mixed(140_000), records(140_000), words.subarray(5), words.subarray(0, 99)];
  const members = parts.map((part, index) => {
    expect(encoder.write(part)).toBe(part.length);
    const start = index % 2 ? readAll(encoder) : Buffer.alloc(0);
    encoder.finish();
    const member = concat(start, readAll(encoder));
    encoder.restartMember();
    return member;
  });
  expect(decompress(concat(...members))).toHoldBytes(concat(...parts));
});

describeWith('liblz')('C lzlib reads a whole input', () => {
  test('over kinds of data, sizes, dictionaries and limits', () => {
    const kinds = [
      text,
      records,
      mixed,
      randomBytes,
      fibonacci,
      (size, seed) => periodic(size, 1 + (seed % 5000), seed),
    ];
    const stretch = fc.record({ kind: fc.nat(kinds.length - 1), size: fc.nat(90_000), seed: fc.nat(3) });
    const options = fc.record({
      dictionarySize: fc.constantFrom(140_000, 200_000, 1 << 20, 1 << 26),
      matchLenLimit: fc.constantFrom(12, 20, 36, 68, 132, 273),
    });
    fc.assert(
      fc.property(fc.array(stretch, { minLength: 3, maxLength: 6 }), options, (stretches, options) => {
        const data = concat(...stretches.map(({ kind, size, seed }) => kinds[kind](size + 20_000, 1 + 999 * seed)));
        expect(drive(new CDecoder(), compress(data, options)).output).toHoldBytes(data);
      }),
      { numRuns: runs(25) },
    );
  });

  test('so large that a long match has no room for its length beside its distance', () => {
    const data = concat(words, Buffer.alloc(17 << 20), words.subarray(1000), records(100_000));
    const packed = compress(data, { level: 9 });
    expect(packed.length).toBeLessThan(compress(words).length + 40_000);
    expect(drive(new CDecoder(), packed).output).toHoldBytes(data);
  });
});
