// Compresses a buffer and restores it, with the names of lzlib.h.
import assert from 'node:assert/strict';
import {
  LZ_compress_close,
  LZ_compress_errno,
  LZ_compress_finish,
  LZ_compress_finished,
  LZ_compress_member_finished,
  LZ_compress_open,
  LZ_compress_read,
  LZ_compress_restart_member,
  LZ_compress_write,
  LZ_decompress_close,
  LZ_decompress_errno,
  LZ_decompress_finish,
  LZ_decompress_finished,
  LZ_decompress_open,
  LZ_decompress_read,
  LZ_decompress_write,
  LZ_strerror,
} from 'lzlib-ts';

const text = Buffer.from('Pack my box with five dozen liquor jugs. '.repeat(1000));

const packed = new Uint8Array(text.length + (text.length >> 3) + 64);
const memberSize = Infinity;
const encoder = LZ_compress_open(1 << 20, 36, memberSize);
let packedSize = 0;
for (let written = 0; LZ_compress_finished(encoder) !== 1;) {
  const taken = LZ_compress_write(encoder, text.subarray(written), text.length - written);
  if ((written += taken) === text.length) LZ_compress_finish(encoder);
  const given = LZ_compress_read(encoder, packed.subarray(packedSize), packed.length - packedSize);
  if (taken < 0 || given < 0) throw new Error(LZ_strerror(LZ_compress_errno(encoder)));
  packedSize += given;
  if (packedSize === packed.length) throw new Error('the buffer is too small');
  if (LZ_compress_member_finished(encoder) === 1 && LZ_compress_finished(encoder) !== 1)
    LZ_compress_restart_member(encoder, memberSize);
}
LZ_compress_close(encoder);

// With a byte to spare, a full buffer means that there is too much data.
const restored = Buffer.alloc(text.length + 1);
const decoder = LZ_decompress_open();
let restoredSize = 0;
for (let written = 0; LZ_decompress_finished(decoder) !== 1;) {
  const taken = LZ_decompress_write(decoder, packed.subarray(written), packedSize - written);
  if ((written += taken) === packedSize) LZ_decompress_finish(decoder);
  const given = LZ_decompress_read(decoder, restored.subarray(restoredSize), restored.length - restoredSize);
  if (taken < 0 || given < 0) throw new Error(LZ_strerror(LZ_decompress_errno(decoder)));
  restoredSize += given;
  if (restoredSize === restored.length) throw new Error('the buffer is too small');
}
LZ_decompress_close(decoder);

assert.deepEqual(restored.subarray(0, restoredSize), text);
console.log(`${text.length} bytes packed into ${packedSize}, and restored`);
