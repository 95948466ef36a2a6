import * as root from 'lzlib-ts';
import * as lzma from 'lzlib-ts/lzma';
import * as node from 'lzlib-ts/node';
import * as recover from 'lzlib-ts/recover';
import * as xz from 'lzlib-ts/xz';

export const required = { root, lzma, node, recover, xz };

export function poll(coder: root.Coder, input: Uint8Array): Buffer {
  const buffer = new Uint8Array(4096);
  const chunks: Uint8Array[] = [];
  for (let written = 0; !coder.finished();) {
    const taken = coder.write(input, written);
    if (taken < 0) throw new Error(coder.errorMessage());
    written += taken;
    if (written === input.length) coder.finish();
    const count = coder.read(buffer);
    if (count < 0) throw new Error(coder.errorMessage());
    chunks.push(buffer.slice(0, count));
  }
  return Buffer.concat(chunks);
}
