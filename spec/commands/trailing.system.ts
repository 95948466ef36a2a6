// The commands never pass over a stream in trailing data in silence.
import * as lzip from 'lzlib-ts';
import * as lzma from 'lzlib-ts/lzma';
import * as xz from 'lzlib-ts/xz';
import { recoverPath, shell } from '../support/command';
import { withZeros } from '../support/damage';
import { concat, randomBytes, text } from '../support/data';
import { useScratchFolders } from '../support/tools';

const scratchFolder = useScratchFolders();
const data = text(5000);

describe.each(Object.entries({ lzip, xz, lzma }))('%s', (format, { compress }) => {
  const packed = concat(compress(data));

  test.each([
    ['a newline', concat('\n')],
    ['much else', concat('\n\n\n\n', randomBytes(200_000))],
    ['a stream with a zeroed sector', withZeros(packed, 0, 512)],
  ])('a stream behind %s is reported after the good data', (_, between) => {
    const cwd = scratchFolder({ input: concat(packed, between, packed) });
    const [status, message] = format === 'lzip' ? [0, /warning.*member header/] : [2, /start of another stream/];
    for (const line of [`$Z -cd --format=${format} input`, 'cat input | $Z -dn2 --format=auto']) {
      expect(shell(cwd, line)).toMatchObject({ status, stdout: data, stderr: expect.stringMatching(message) });
    }
  });
});

test('the index does not pass over a member that is cut off', () => {
  const cwd = scratchFolder({ input: concat(lzip.compress(data), '\n', lzip.compress(data).subarray(0, 99)) });
  for (const line of ['$Z -l input', ...['-cd', '-D0'].map((flag) => `${recoverPath} ${flag} input`)]) {
    expect(shell(cwd, line)).toMatchObject({ status: 0, stderr: expect.stringMatching(/warning.*member header/) });
  }
});

test('the command says so where it gives up on endless trailing data', () => {
  const cwd = scratchFolder({ input: lzip.compress(data) });
  expect(shell(cwd, '(cat input; yes) | $Z -d')).toMatchObject({
    status: 0,
    stdout: data,
    stderr: expect.stringMatching(/not read/),
  });
});
