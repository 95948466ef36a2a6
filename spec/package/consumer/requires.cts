import { type Coder, Decoder, Encoder, LZ_compress_write_size } from 'lzlib-ts';
import { createDecompress } from 'lzlib-ts/node';

export const required = { Decoder, Encoder, LZ_compress_write_size, createDecompress };

export function poll(coder: Coder, input: Uint8Array): Buffer {
  const buffer = new Uint8Array(4096);
  const chunks: Uint8Array[] = [];
  for (let written = 0; !coder.finished();) {
    written += coder.write(input, written);
    if (written === input.length) coder.finish();
    const count = coder.read(buffer);
    if (count < 0) throw new Error(coder.errorMessage());
    chunks.push(buffer.slice(0, count));
  }
  return Buffer.concat(chunks);
}
