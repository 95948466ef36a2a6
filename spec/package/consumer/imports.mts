import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { Decoder, Encoder, Errno, LZ_decompress_errno } from 'lzlib-ts';
import { createDecompress } from 'lzlib-ts/node';
import { poll, required } from './requires.cjs';

const data = readFileSync('package-lock.json');
assert.deepEqual(poll(new required.Decoder(), poll(new Encoder(), data)), data);
assert.deepEqual(poll(new Decoder(), poll(new required.Encoder(), data)), data);

// A handle made through one entry point works with the other's functions.
assert.ok(required.LZ_compress_write_size(new Encoder()) > 0);
assert.equal(LZ_decompress_errno(new required.Decoder()), Errno.Ok);
assert.equal(createDecompress, required.createDecompress);
console.log('restored by import and by require');
