// Streams built by hand, for each rule that xz will not break for us. Where xz is installed, it must agree.
import { Errno } from 'lzlib-ts';
import * as lzma from 'lzlib-ts/lzma';
import { Decoder } from 'lzlib-ts/xz';
import { concat, randomBytes, text, withByte, withFlip } from '../support/data';
import { drive } from '../support/drive';
import { describeWith } from '../support/tools';
import { coded, integer, stored, stream, xzUnpack } from '../support/xz';

const data = text(301);
const twice = concat(data, data);
const NOTHING = Buffer.alloc(0);
/** One run of the range coder, with no marker. */
const runOf = (bytes) => lzma.compress(bytes, { size: bytes.length }).subarray(13);
const run = runOf(data);
const chunk = (options?) => coded(run, data.length, options);
const good = stream([{ data }]);
const withBlock = (fields) => stream([{ data, ...fields }]);
const withChunks = (...chunks) => withBlock({ chunks });
const withFilters = (...filters) => withBlock({ filters });
const LZMA2 = [0x21, 8];
/** After these, the position and the last byte select the same probabilities as at the start. */
const neutral = concat(randomBytes(15), [0]);
/** Ends with a match that reaches back 5000 bytes. */
const far = concat(data, Buffer.alloc(5000 - data.length), data);

const SOUND = {
  'no block': [stream([]), NOTHING],
  'empty blocks': [stream([{ data: NOTHING }, { data }, { data: NOTHING, codedSize: 1, dataSize: 0 }]), data],
  'only a compressed size': [withBlock({ codedSize: data.length + 4 }), data],
  'only a data size': [withBlock({ dataSize: data.length }), data],
  'the longest block header': [withBlock({ headerPadding: Buffer.alloc(1015) }), data],
  'a dictionary of 4 GiB less 1': [withBlock({ filters: [[0x21, 40]], chunks: [chunk()] }), data],
  'a match at the end of the dictionary': [
    withBlock({ data: far, filters: [[0x21, 1]], chunks: [coded(runOf(far), far.length)] }),
    far,
  ],
  'a stored chunk that resets the dictionary': [withBlock({ data: twice, chunks: [chunk(), stored(data)] }), twice],
  'an LZMA chunk that resets the dictionary': [withBlock({ data: twice, chunks: [stored(data), chunk()] }), twice],
  'properties after a stored chunk': [
    withBlock({ data: concat(neutral, data), chunks: [stored(neutral), chunk({ reset: 2 })] }),
    concat(neutral, data),
  ],
  'a reset of the model alone': [
    withBlock({
      data: concat(neutral, neutral, data),
      chunks: [coded(runOf(neutral), 16), stored(neutral, 2), chunk({ reset: 1 })],
    }),
    concat(neutral, neutral, data),
  ],
  'the largest stored chunk': [withBlock({ data: text(65_536) }), text(65_536)],
  'padding between and after streams': [
    concat(good, Buffer.alloc(8), stream([{ data }], { checkId: 10 }), Buffer.alloc(4)),
    twice,
  ],
  '200 blocks': [stream(Array(200).fill({ data: neutral }), { checkId: 4 }), Buffer.alloc(3200, neutral)],
};

/** Each is a stream, its error's message, and how much good data comes first. */
const DAMAGED = {
  'a wrong stream header CRC': [withFlip(good, 8), /stream header: CRC/, 0],
  'a reserved first flag byte': [stream([], { flags: [1, 1] }), /reserved stream flags/, 0],
  'a reserved flag bit': [stream([], { flags: [0, 0x11] }), /reserved stream flags/, 0],
  'a reserved check': [stream([{ data, check: [0, 0, 0, 0] }], { checkId: 2 }), /check type 2 is not supported/, 0],
  'a wrong block header CRC': [withFlip(good, 20), /block header: CRC/, 0],
  ...Object.fromEntries(
    [4, 8, 16, 32].map((flags) => [`block flag ${flags}`, [withBlock({ flags }), /reserved block flags/, 0]]),
  ),
  'nonzero header padding': [withBlock({ headerPadding: [0, 1] }), /block header: nonzero padding/, 0],
  'a compressed size of 0': [withBlock({ codedSize: 0 }), /compressed size of 0/, 0],
  'too small a compressed size': [withBlock({ codedSize: 103 }), /compressed size is not the 103/, 100],
  'a compressed size without the last byte': [withBlock({ codedSize: 304 }), /compressed size is not the 304/, 301],
  'too large a compressed size': [withBlock({ codedSize: 306 }), /compressed size is not the 306/, 301],
  'too small a data size': [withBlock({ dataSize: 300, chunks: [chunk()] }), /data size is not the 300/, 300],
  'too large a data size': [withBlock({ dataSize: 2n ** 62n }), /data size is not the/, 301],
  'an integer that is not in its shortest form': [withBlock({ dataSize: [0xad, 0x82, 0] }), /shortest form/, 0],
  'an integer of 10 bytes': [withBlock({ dataSize: 2n ** 63n }), /longer than 9 bytes/, 0],
  'properties that run past the header': [withBlock({ fields: [0x21, 9, 8] }), /do not fit/, 0],
  'an integer that runs past the header': [withBlock({ fields: [0x80, 0x80] }), /block header/, 0],
  'two bytes of LZMA2 properties': [withFilters([0x21, 8, 0]), /LZMA2 properties/, 0],
  'dictionary code 41': [withFilters([0x21, 41]), /LZMA2 properties/, 0],
  'a reserved dictionary bit': [withFilters([0x21, 0x48]), /LZMA2 properties/, 0],
  'LZMA2 before another filter': [withFilters(LZMA2, LZMA2), /LZMA2 filter must be the last/, 0],
  'delta as the last filter': [withFilters([3, 0]), /delta filter is not supported as a block's last/, 0],
  'x86 as the last filter': [withFilters([4]), /x86 filter is not supported as a block's last/, 0],
  'delta with no properties': [withFilters([3], LZMA2), /0 bytes of properties for the delta/, 0],
  'x86 with two bytes of properties': [withFilters([4, 0, 0], LZMA2), /2 bytes of properties for the x86/, 0],
  'an ARM64 offset out of line': [withFilters([10, 2, 0, 0, 0], LZMA2), /ARM64 filter, 2, is not a multiple of 4/, 0],
  'an unknown filter': [withFilters([0x77], LZMA2), /filter 0x77 is not supported/, 0],
  'a reserved filter ID': [withFilters([2n ** 62n], LZMA2), /custom or reserved ID/, 0],
  'control byte 3': [withChunks(stored(data), stored(data, 3)), /control byte 0x03/, 301],
  'control byte 127': [withChunks(stored(data, 127)), /control byte 0x7F/, 0],
  'a first stored chunk with no reset': [withChunks(stored(data, 2)), /does not reset the dictionary/, 0],
  'a first LZMA chunk with no reset': [withChunks(chunk({ reset: 2 })), /does not reset the dictionary/, 0],
  'a second block with no reset': [stream([{ data }, { data, chunks: [stored(data, 2)] }]), /does not reset/, 301],
  'no properties at first': [withChunks(stored(data), chunk({ reset: 1 })), /no properties/, 301],
  'no properties after a later reset': [withChunks(chunk(), stored(data), chunk({ reset: 0 })), /no properties/, 602],
  'properties byte 225': [withChunks(chunk({ properties: 225 })), /properties byte 225/, 0],
  'lc + lp of 5': [withChunks(chunk({ properties: 13 })), /lc 4 with lp 1/, 0],
  'a nonzero first LZMA byte': [withChunks(coded(withByte(run, 0, 1), 301)), /nonzero first LZMA byte/, 0],
  'a chunk with a byte to spare': [withChunks(coded(concat(run, [0]), 301)), /uses less than/, 301],
  'a chunk that is a byte short': [withChunks(chunk({ codedSize: run.length - 1 })), /needs more than/],
  'a chunk of 4 bytes': [withChunks(chunk({ codedSize: 4 })), /needs more than/, 0],
  'a code that does not end at 0': [
    withChunks(coded(withByte(run, -1, run.at(-1) + 1), 301)),
    /does not end at 0/,
    301,
  ],
  'a match past the end of its chunk': [withChunks(coded(runOf(twice), 590)), /runs past/, 590],
  'an end marker in a chunk': [withChunks(coded(lzma.compress(data).subarray(13), 302)), /unexpected marker/, 301],
  'a match beyond the dictionary': [
    withBlock({ data: far, filters: [[0x21, 0]], chunks: [coded(runOf(far), far.length)] }),
    /beyond the dictionary/,
  ],
  'nonzero block padding': [withBlock({ padding: 1 }), /corrupt block: nonzero padding/, 301],
  'a wrong CRC-32': [withBlock({ check: Buffer.alloc(4) }), /CRC-32 mismatch/, 301],
  'a wrong CRC-64': [stream([{ data, check: Buffer.alloc(8) }], { checkId: 4 }), /CRC-64 mismatch/, 301],
  'a wrong SHA-256': [stream([{ data, check: Buffer.alloc(32) }], { checkId: 10 }), /SHA-256 mismatch/, 301],
  'too few records': [stream([{ data }], { editRecords: () => [] }), /counts 0 blocks, but the stream has 1/, 301],
  'a record for no block': [stream([], { editRecords: () => [[8, 0]] }), /counts 1 blocks/, 0],
  'a count that is not in its shortest form': [stream([{ data }], { count: [0x81, 0] }), /index: .*shortest/, 301],
  ...Object.fromEntries(
    Object.entries({
      'a wrong unpadded size': ([[size, dataSize], last]) => [[size + 1, dataSize], last],
      'an unpadded size of 0': ([[, dataSize], last]) => [[0, dataSize], last],
      'a wrong data size in the index': ([first, [size, dataSize]]) => [first, [size, dataSize + 1]],
      'records out of order': (records) => records.toReversed(),
      'a record that is not in its shortest form': ([first, [size]]) => [first, [size, [integer(9)[0] | 0x80, 0]]],
    }).map(([name, editRecords]) => [
      name,
      [stream([{ data }, { data: data.subarray(0, 9) }], { editRecords }), /records differ/, 310],
    ]),
  ),
  'nonzero index padding': [stream([{ data }], { indexPadding: 1 }), /index: nonzero padding/, 301],
  'a wrong index CRC': [withFlip(good, -13), /index: CRC/, 301],
  'a wrong footer CRC': [withFlip(good, -12), /footer: CRC/, 301],
  'a wrong backward size': [stream([{ data }], { indexSize: 16 }), /index 16 bytes, not 12/, 301],
  'other flags in the footer': [stream([{ data }], { footerFlags: [0, 4] }), /flags differ/, 301],
  'a wrong footer magic': [withFlip(good, -1), /footer: bad magic/, 301],
  'padding of 3 bytes at the end': [concat(good, [0, 0, 0]), /stream padding/, 301],
  'padding of 5 bytes between streams': [concat(good, Buffer.alloc(5), good), /stream padding/, 301],
  'nonzero padding between streams': [concat(good, [1, 0, 0, 0], good), /stream padding/, 301],
  'a damaged second magic': [concat(good, withFlip(good, 0)), /corrupt stream header/, 301],
};

function decodeBothWays(bytes) {
  const whole = drive(new Decoder(), bytes);
  const trickled = drive(new Decoder({ workLimit: 7 }), bytes, { writeSizes: [1], readSizes: [5] });
  expect([trickled.errno, trickled.message]).toEqual([whole.errno, whole.message]);
  expect(trickled.output).toHoldBytes(whole.output);
  return whole;
}

test.each(Object.keys(SOUND))('reads %s', (name) => {
  const [bytes, expected] = SOUND[name];
  const { errno, message, output, totalIn } = decodeBothWays(bytes);
  expect([errno, message, totalIn]).toEqual([Errno.Ok, '', bytes.length]);
  expect(output).toHoldBytes(expected);
});

test.each(Object.keys(DAMAGED))('refuses %s', (name) => {
  const [bytes, cause, goodSize] = DAMAGED[name];
  const { errno, message, output, totalIn } = decodeBothWays(bytes);
  expect([errno, message]).toEqual([Errno.DataError, expect.stringMatching(cause)]);
  expect(message).toContain(`(at input byte ${totalIn})`);
  if (goodSize !== undefined) expect(output).toHoldBytes(twice.subarray(0, goodSize));
});

test('padding may not come first', () => {
  expect(decodeBothWays(concat(Buffer.alloc(4), good)).errno).toBe(Errno.HeaderError);
});

describeWith('xz')('xz agrees', () => {
  test('on what is sound', () => {
    for (const [name, [bytes, output]] of Object.entries(SOUND)) {
      expect({ name, ...xzUnpack(bytes) }).toEqual({ name, ok: true, output, message: '' });
    }
  });

  test('on what is damaged', () => {
    expect(Object.keys(DAMAGED).filter((name) => xzUnpack(DAMAGED[name][0]).ok)).toEqual([]);
  });
});
