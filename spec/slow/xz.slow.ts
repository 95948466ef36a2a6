import { Errno } from 'lzlib-ts';
import * as lzma from 'lzlib-ts/lzma';
import { Decoder, Encoder } from 'lzlib-ts/xz';
import { withMatch } from '../support/craft';
import { concat, periodic } from '../support/data';
import { drive, readAll } from '../support/drive';
import { describeWith, run } from '../support/tools';
import { coded, stream } from '../support/xz';

const MiB = 1 << 20;

/** Decodes all of `input`, and keeps none of the data. */
function discard(input) {
  const decoder = new Decoder();
  for (let written = 0; !decoder.finished() && decoder.read(null) >= 0;) {
    written += decoder.write(input, written);
    if (written === input.length) decoder.finish();
  }
  return { errno: decoder.errno(), message: decoder.errorMessage(), size: decoder.totalOutSize() };
}

describeWith('xz')('a block of over 4 GiB', () => {
  test('with SHA-256, passes xz -t and our decoder', () => {
    const encoder = new Encoder({ level: 0, check: 'sha256' });
    const data = periodic(MiB, 1024);
    const parts = [];
    for (let count = 0; count < 4100; count++) {
      for (let written = 0; written < MiB; parts.push(readAll(encoder))) written += encoder.write(data, written);
    }
    const input = Buffer.concat([...parts, drive(encoder, Buffer.alloc(0)).output]);
    expect(run('xz', ['-t'], { input, timeout: 0 })).toMatchObject({ status: 0, stderr: '' });
    expect(discard(input)).toEqual({ errno: Errno.Ok, message: '', size: 4100 * MiB });
  });
});

test('of a 4 GiB dictionary, the last 1.5 GiB can be reached', () => {
  const zeros = lzma.compress(Buffer.alloc(2 * MiB), { size: 2 * MiB }).subarray(13);
  const match = (distance) => coded(withMatch(0, distance).subarray(6, -40), 5, { reset: 2 });
  const chunks = [coded(zeros, 2 * MiB), concat(...Array(799).fill(coded(zeros, 2 * MiB, { reset: 2 })))];
  chunks.push(match(1536 * MiB), match(1536 * MiB + 1));
  expect(discard(stream([{ data: Buffer.alloc(0), chunks, filters: [[0x21, 40]] }]))).toEqual({
    errno: Errno.MemError,
    message: expect.stringMatching(/^a match reaches back over 1610612736 bytes/),
    size: 1600 * MiB + 5,
  });
});
