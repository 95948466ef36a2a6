import * as lz from 'lzlib-ts';
import { text, withFlip } from '../support/data';

const data = text(5000);
const namesOf = (side) => Object.keys(lz).filter((name) => name.startsWith(`LZ_${side}_`) && !name.endsWith('_open'));

test('constants and limits', () => {
  expect([lz.LZ_version(), lz.LZ_version_string, lz.LZ_api_version(), lz.LZ_API_VERSION]).toEqual([
    '1.16',
    '1.16',
    1016,
    1016,
  ]);
  expect([
    lz.LZ_min_dictionary_bits(),
    lz.LZ_max_dictionary_bits(),
    lz.LZ_min_dictionary_size(),
    lz.LZ_max_dictionary_size(),
  ]).toEqual([12, 29, 4096, 2 ** 29]);
  expect([lz.LZ_min_match_len_limit(), lz.LZ_max_match_len_limit()]).toEqual([5, 273]);
  const codes = [
    lz.LZ_ok,
    lz.LZ_bad_argument,
    lz.LZ_mem_error,
    lz.LZ_sequence_error,
    lz.LZ_header_error,
    lz.LZ_unexpected_eof,
    lz.LZ_data_error,
    lz.LZ_library_error,
  ];
  expect(codes).toEqual([0, 1, 2, 3, 4, 5, 6, 7]);
  expect(codes.map(lz.LZ_strerror).join()).toBe(
    'ok,Bad argument,Not enough memory,Sequence error,Header error,Unexpected EOF,Data error,Library error',
  );
  for (const code of [-1, 8, 0.5, 'length']) expect(lz.LZ_strerror(code)).toBe('Invalid error code');
});

test('each function reaches its method', () => {
  const buffer = new Uint8Array(8000);
  const encoder = lz.LZ_compress_open(65535, 16, 2n ** 63n - 1n);
  expect(lz.LZ_compress_write_size(encoder)).toBeGreaterThan(1e6);
  expect([
    lz.LZ_compress_write(encoder, data, 3000),
    lz.LZ_compress_sync_flush(encoder),
    lz.LZ_compress_finish(encoder),
    lz.LZ_compress_finished(encoder),
  ]).toEqual([3000, 0, 0, 0]);
  const size = lz.LZ_compress_read(encoder, buffer, buffer.length);
  expect([
    lz.LZ_compress_finished(encoder),
    lz.LZ_compress_member_finished(encoder),
    lz.LZ_compress_restart_member(encoder, 4096),
  ]).toEqual([1, 1, 0]);
  expect(
    ['data_position', 'member_position', 'total_in_size', 'total_out_size', 'errno', 'close'].map((name) =>
      lz[`LZ_compress_${name}`](encoder),
    ),
  ).toEqual([0, 6, 3000, size + 6, 0, 0]);

  const decoder = lz.LZ_decompress_open();
  expect([lz.LZ_decompress_write(decoder, buffer, size), lz.LZ_decompress_write_size(decoder)]).toEqual([
    size,
    65536 - size,
  ]);
  const crc = new DataView(buffer.buffer).getUint32(size - 20, true);
  expect(lz.LZ_decompress_read(decoder, buffer, buffer.length)).toBe(3000);
  expect(buffer.subarray(0, 3000)).toHoldBytes(data.subarray(0, 3000));
  const results = {
    member_finished: 1,
    finished: 0,
    member_version: 1,
    dictionary_size: 4096,
    data_crc: crc,
    data_position: 3000,
    member_position: size,
    sync_to_member: 0,
    total_in_size: size,
    total_out_size: 3000,
    finish: 0,
    reset: 0,
    errno: 0,
    close: 0,
  };
  for (const [name, result] of Object.entries(results))
    expect([name, lz[`LZ_decompress_${name}`](decoder)]).toEqual([name, result]);
});

test('finished is -1 after a fatal error', () => {
  const decoder = lz.LZ_decompress_open();
  decoder.write(withFlip(lz.compress(data), -20));
  decoder.read(null);
  expect([lz.LZ_decompress_finished(decoder), lz.LZ_decompress_member_finished(decoder)]).toEqual([-1, -1]);
  expect(lz.LZ_compress_finished(lz.LZ_compress_open(1, 36, 1e6))).toBe(-1);
  expect(lz.LZ_compress_errno(lz.LZ_compress_open(4096, 36))).toBe(lz.LZ_bad_argument);
});

test.each([
  ['compress', new lz.Decoder(), new lz.Encoder()],
  ['decompress', new lz.Encoder(), new lz.Decoder()],
])('LZ_%s_* refuse null, the other side and a closed handle', (side, other, closed) => {
  const room = other.writeSize();
  closed.close();
  for (const handle of [null, undefined, {}, other, closed]) {
    for (const name of namesOf(side)) {
      const expected = name.endsWith('errno') ? lz.LZ_bad_argument : /position|total|crc/.test(name) ? 0 : -1;
      expect([name, lz[name](handle, data, 10)]).toEqual([name, expected]);
    }
  }
  expect(other.writeSize()).toBe(room);
});
