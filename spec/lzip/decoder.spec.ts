import { gzipSync } from 'node:zlib';
import { compress, Decoder, Encoder, Errno } from 'lzlib-ts';
import { withMarker, withMatch, withRep } from '../support/craft';
import {
  asVersion0,
  bitFlipsOf,
  concat,
  mixed,
  periodic,
  randomBytes,
  text,
  withByte,
  withFlip,
} from '../support/data';
import { drive, flushedStream, flushMessage, readAll, receive, split } from '../support/drive';
import { sample } from '../support/effort';

const data = text(600);
const member = compress(data);
const empty = compress('');
const buffer = new Uint8Array(1 << 20);
const decode = (bytes, options?) => drive(new Decoder(options), bytes);

describe('reading', () => {
  test('there is room for 64 KiB, and none after finish', () => {
    const decoder = new Decoder();
    expect(decoder.writeSize()).toBeGreaterThanOrEqual(65536);
    decoder.finish();
    expect([decoder.writeSize(), decoder.write(member)]).toEqual([0, 0]);
  });

  test('a read returns for each member, with its final values', () => {
    const check = compress('123456789');
    const decoder = new Decoder();
    decoder.write(concat(check, empty, check));
    decoder.finish();
    const read = () => [
      decoder.read(buffer),
      decoder.memberFinished(),
      decoder.dataCrc(),
      decoder.dataPosition(),
      decoder.memberPosition(),
      decoder.finished(),
    ];
    expect(read()).toEqual([9, true, 0xcbf43926, 9, check.length, false]);
    expect(read()).toEqual([0, true, 0, 0, 36, false]);
    expect(read()).toEqual([9, true, 0xcbf43926, 9, check.length, true]);
    expect([decoder.memberVersion(), decoder.dictionarySize(), decoder.totalOutSize()]).toEqual([1, 4096, 18]);
    expect([decoder.read(buffer), decoder.memberFinished(), decoder.finished()]).toEqual([0, false, true]);
  });

  test('the member is finished with its last byte, and no sooner', () => {
    const decoder = new Decoder();
    decoder.write(member);
    expect([decoder.read(buffer, 0, data.length - 1), decoder.memberFinished()]).toEqual([data.length - 1, false]);
    expect([decoder.read(buffer, 0, 1), decoder.memberFinished(), decoder.finished()]).toEqual([1, true, false]);
  });

  test('without finish, a cut-off member waits', () => {
    const decoder = new Decoder();
    const start = receive(decoder, member.subarray(0, 100));
    expect([decoder.read(buffer), decoder.errno(), decoder.hasWork()]).toEqual([0, Errno.Ok, false]);
    expect(concat(start, receive(decoder, member.subarray(100)))).toHoldBytes(data);
  });

  test('it stops and resumes at any byte', () => {
    const input = mixed(20_000);
    expect(drive(new Decoder(), compress(input), { writeSizes: [1], readSizes: [1] }).output).toHoldBytes(input);
  });

  test.each([7, 100, 1460])(
    'undoing a cut-off symbol spares the far end of the dictionary, with writes of %i',
    (size) => {
      const input = periodic(400_000, 65_000);
      expect(drive(new Decoder(), compress(input, { level: 0 }), { writeSizes: [size] }).output).toHoldBytes(input);
    },
  );

  test('a read decodes at most 64 KiB more than it was asked for', () => {
    const decoder = new Decoder();
    decoder.write(compress(new Uint8Array(3 << 20)));
    expect(decoder.read(buffer, 0, 10)).toBe(10);
    expect(decoder.dataPosition()).toBeLessThanOrEqual(10 + 65536);
  });

  test('unusedInput gives back what follows a member', () => {
    for (const rest of ['hi', 'the next part of the protocol']) {
      const decoder = new Decoder();
      decoder.write(concat(member, rest));
      decoder.read(buffer);
      expect(decoder.unusedInput()).toHoldBytes(rest);
      decoder.finish();
      expect([decoder.read(buffer), decoder.errno()]).toEqual([-1, Errno.HeaderError]);
      expect(decoder.unusedInput()).toHoldBytes(rest);
    }
  });
});

describe('where a header is due', () => {
  const padded = (start) => concat(start, '............');

  test.each([
    ['nothing at all', '', Errno.UnexpectedEof, 0],
    ['a wrong magic at the first member', withFlip(member, 0), Errno.HeaderError, 0],
    ['the start of the magic', concat(member, 'LZ'), Errno.UnexpectedEof, 2],
    ['a bare header', concat(member, member.subarray(0, 6)), Errno.UnexpectedEof, 6],
    ['six other last bytes', concat(member, 'LZIxyz'), Errno.HeaderError, 6],
    ['one byte of the magic', concat(member, padded('Lxxx')), Errno.HeaderError, 0],
    ['two bytes of the magic', concat(member, padded('xZxP')), Errno.DataError, 0],
    ['three bytes of the magic', concat(member, padded('LZIx')), Errno.DataError, 0],
    ['version 2', withByte(member, 4, 2), Errno.DataError, 4],
    ['a 2 KiB dictionary', withByte(member, 5, 11), Errno.DataError, 5],
    ['a 1 GiB dictionary', withByte(member, 5, 30), Errno.DataError, 5],
    ['a header and four bytes', member.subarray(0, 10), Errno.UnexpectedEof, 10],
    ['a nonzero first LZMA byte', withByte(member, 6, 1), Errno.DataError, 6],
  ])('%s', (_, bytes, errno, memberPosition) => {
    expect(decode(Buffer.from(bytes))).toMatchObject({ errno, memberPosition });
  });

  test('the fraction of a 4 KiB dictionary is ignored', () => {
    expect(decode(withByte(member, 5, 0xec))).toMatchObject({ errno: Errno.Ok, totalOut: data.length });
  });
});

describe('damage', () => {
  test.each([
    [/CRC mismatch: stored CBF43927, computed CBF43926/, withFlip(compress('123456789'), -20), 9],
    [/data size mismatch: stored 601, computed 600/, withFlip(member, -16), 600],
    [/member size mismatch/, withFlip(member, -8), 600],
    [/beyond the start of the data/, withMatch(10, 11), 10],
    [/beyond the start of the data/, withRep(0), 0],
    [/beyond the dictionary/, withMatch(5000, 4097), 5000],
    [/unknown marker/, withMarker(7, 4), 7],
    [/version 0 .* legacy/, asVersion0(member), 0],
  ])('is named: %s', (message, bytes, size) => {
    const result = decode(bytes);
    expect([result.errno, result.output.length]).toEqual([Errno.DataError, size]);
    expect(result.message).toMatch(message);
    expect(result.message).toContain(`at input byte ${result.totalIn}`);
  });

  test.each([
    ['gzip', gzipSync(data)],
    ['xz', Buffer.from('fd377a585a000004e6d6b446', 'hex')],
    ['zstd', Buffer.from('28b52ffd2400010000990000', 'hex')],
  ])('%s data is recognized', (name, bytes) => {
    expect(decode(bytes).message).toContain(`this looks like ${name} data`);
  });

  test('a nonzero byte after a flush marker is refused, but for legacy', () => {
    const encoder = new Encoder();
    const flushed = flushMessage(encoder, data);
    const stream = concat(flushed, withByte(drive(encoder, data).output, 0, 7));
    expect(decode(stream)).toMatchObject({ errno: Errno.DataError, totalOut: data.length });
    expect(decode(stream, { legacy: true })).toMatchObject({ errno: Errno.Ok, totalOut: 2 * data.length });
  });

  test('decoded bytes come first, while all other calls already fail', () => {
    const decoder = new Decoder();
    decoder.write(withFlip(member, -20));
    expect(decoder.read(buffer, 0, 100)).toBe(100);
    expect([
      decoder.write(member),
      decoder.writeSize(),
      decoder.finish(),
      decoder.finished(),
      decoder.memberFinished(),
    ]).toEqual([-1, -1, -1, false, false]);
    expect([decoder.read(buffer), decoder.hasWork(), decoder.read(buffer), decoder.hasWork()]).toEqual([
      500,
      true,
      -1,
      false,
    ]);
    expect([decoder.reset(), decoder.errno(), decoder.totalInSize(), decoder.totalOutSize()]).toEqual([
      0,
      Errno.Ok,
      0,
      0,
    ]);
    expect(drive(decoder, member).output).toHoldBytes(data);
  });

  test('no member can read an earlier one, nor can a reset decoder', () => {
    expect(decode(concat(member, withMatch(1, 50)))).toMatchObject({
      errno: Errno.DataError,
      totalOut: data.length + 1,
    });
    const decoder = new Decoder();
    receive(decoder, compress(mixed(200_000), { dictionarySize: 4096 }));
    decoder.reset();
    expect(drive(decoder, withMatch(1, 50))).toMatchObject({ errno: Errno.DataError, totalOut: 1 });
  });

  const first = flushedStream(new Encoder({ dictionarySize: 4096 }), split(data.subarray(0, 300), 150));
  const stream = concat(first, compress(data.subarray(300)));

  test('every cut gives right bytes, and then the right error', () => {
    for (let size = 0; size < stream.length; size++) {
      const { output, errno } = decode(stream.subarray(0, size));
      expect(errno).toBe(size === first.length ? Errno.Ok : Errno.UnexpectedEof);
      expect(output).toHoldBytes(data.subarray(0, output.length));
    }
  });

  test('every bit flip gives the right data or an error', () => {
    for (const [bit, damaged] of sample([...bitFlipsOf(stream).entries()])) {
      const { output, errno } = decode(damaged);
      if (errno === Errno.Ok) expect(output).toHoldBytes(data);
      else expect(bit < 32 ? [Errno.HeaderError] : [Errno.DataError, Errno.UnexpectedEof]).toContain(errno);
    }
  });
});

describe('syncToMember', () => {
  test.each([1, 5, 100_000])('skips to the next valid header, across writes of %i bytes', (size) => {
    const garbage = concat(randomBytes(size > 5 ? 150_000 : 500), 'LZIP\x02\x0c LZIP\x01\x05');
    const decoder = new Decoder();
    receive(decoder, member.subarray(0, 50));
    expect(decoder.syncToMember()).toBe(0);
    for (const piece of split(garbage, size))
      expect([decoder.write(piece), decoder.read(buffer)]).toEqual([piece.length, 0]);
    expect(drive(decoder, member, { writeSizes: [size] })).toMatchObject({
      output: data,
      totalIn: 50 + garbage.length + member.length,
    });
  });

  test('finds a header wherever a write ends', () => {
    for (let size = 50; size < 300; size++) {
      const decoder = new Decoder();
      decoder.syncToMember();
      decoder.write(concat(Buffer.alloc(size), member.subarray(0, 6)));
      expect(drive(decoder, member.subarray(6)).output).toHoldBytes(data);
    }
  });

  test('clears the error, and finish ends the search', () => {
    const decoder = new Decoder();
    receive(decoder, withFlip(member, 30));
    expect([decoder.errno(), decoder.syncToMember(), decoder.errno()]).toEqual([Errno.DataError, 0, Errno.Ok]);
    decoder.finish();
    expect([readAll(decoder).length, decoder.finished(), decoder.totalInSize()]).toEqual([0, true, member.length]);
  });
});

describe('options', () => {
  test('maxDictionarySize is checked at every member', () => {
    const result = decode(concat(member, withByte(member, 5, 29)), { maxDictionarySize: 4096 });
    expect(result).toMatchObject({ errno: Errno.MemError, output: data });
    expect(result.message).toMatch(/536870912 .*maxDictionarySize, 4096/);
  });

  test('legacy reads version 0 members and nonzero first bytes, and still checks them', () => {
    const old = asVersion0(member);
    expect(decode(concat(old, withByte(member, 6, 9), old), { legacy: true })).toMatchObject({
      errno: Errno.Ok,
      output: concat(data, data, data),
    });
    expect(decode(withFlip(old, -12), { legacy: true }).errno).toBe(Errno.DataError);
  });

  test.each([{ maxDictionarySize: 0 }, { legacy: 1 }, { workLimit: -1 }])('%j is refused by name', (options) => {
    const decoder = new Decoder(options);
    expect([decoder.errno(), decoder.read(buffer), decoder.reset(), decoder.close()]).toEqual([
      Errno.BadArgument,
      -1,
      -1,
      0,
    ]);
    expect(new Decoder(options).errorMessage()).toContain(Object.keys(options)[0]);
  });
});
