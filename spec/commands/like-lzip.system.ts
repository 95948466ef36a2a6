import { createHash } from 'node:crypto';
import { chmodSync, lstatSync, readFileSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { compress, decompress, readIndex } from 'lzlib-ts';
import { namesIn, shell } from '../support/command';
import { concat, randomBytes, text, withFlip } from '../support/data';
import { describeWith, useScratchFolders } from '../support/tools';

const scratchFolder = useScratchFolders();
const words = text(20_000);
const packed = compress(words);
const OLD_TIME = 1_000_000_000;
const files = {
  a: words,
  b: text(4500, 2),
  empty: '',
  noise: randomBytes(250_000),
  'café au lait': words,
  '-dash': words,
  'good.lz': packed,
  'pack.tlz': packed,
  unnamed: packed,
  'né.lz': compress(text(4500, 2)),
  'void.lz': compress(''),
  'multi.lz': compress(words, { memberSize: 4096 }),
  'crc.lz': withFlip(packed, -20),
  'cut.lz': packed.subarray(0, -10),
  'tail.lz': concat(packed, 'some\0text after it'),
  'short.lz': concat(packed, 'xy'),
  'header.lz': concat(packed, 'LZIx and the rest'),
  'magic.lz': concat(packed, 'LZ'),
};

/** Compressed bytes may differ, so what we made is known by its data and its first dictionary. */
function fingerprint(bytes) {
  const digest = (part) => createHash('sha1').update(part).digest('hex');
  try {
    return `lzip ${readIndex(bytes).members[0].dictionarySize} ${digest(decompress(bytes))}`;
  } catch {
    return digest(bytes);
  }
}

function outcome(line, command?) {
  const cwd = scratchFolder(files);
  for (const name of Object.keys(files)) {
    chmodSync(join(cwd, name), 0o640);
    utimesSync(join(cwd, name), OLD_TIME, OLD_TIME);
  }
  const { status, stdout, stderr } = shell(cwd, line, command);
  const left = namesIn(cwd).map((name) => {
    const stats = lstatSync(join(cwd, name));
    return [
      name,
      stats.mode,
      stats.mtimeMs === 1000 * OLD_TIME,
      stats.isFile() && fingerprint(readFileSync(join(cwd, name))),
    ].join(' ');
  });
  return { status, left, stdout: fingerprint(stdout), isQuiet: stderr === '', hasStackTrace: /\n\s+at /.test(stderr) };
}

describeWith('lzip.lzip')('the command does as lzip does', () => {
  test.each(
    String.raw`
    $Z a b empty
    $Z -k -9 a
    $Z --fast --keep noise
    $Z 'café au lait' -- -dash
    $Z < a
    $Z -c a - b - < noise
    $Z a missing b
    $Z -q missing
    $Z good.lz pack.tlz a
    $Z -Fvvm36 good.lz
    touch a.lz; $Z a b
    touch a.lz; $Z -f a
    mkdir folder; $Z folder a
    ln -s a link; $Z link
    mkfifo pipe; cat a > pipe & $Z -c pipe
    $Z -c <(cat a)
    $Z /dev/null a
    $Z -o out.lz a b
    $Z -o - a
    $Z -o good.lz a
    $Z -fo good.lz b a
    $Z -o out.lz missing
    $Z -o no/such.lz a
    $Z -c -o out.lz a
    $Z -s12 noise
    $Z -s 020000 noise
    $Z -s100kB -0 noise
    $Z -9 --dict=70KiB -n 4 noise
    $Z --dict 5000 --match 5 --std noise
    $Z -b100k noise
    $Z -0 -S100k noise && ls -l noise0* | awk '$5 > 100000' && cat noise0* | $Z -d && rm noise0000[123].lz
    $Z -S100k -o part < a
    $Z -S100k -o part a b
    $Z -cS100k a
    $Z -d good.lz pack.tlz unnamed né.lz void.lz multi.lz
    $Z -cdq good.lz missing multi.lz
    $Z -d - < good.lz
    $Z -dk good.lz crc.lz multi.lz
    $Z -d cut.lz
    $Z -cd crc.lz good.lz
    $Z -d a good.lz
    $Z -d empty
    $Z -d -o out good.lz multi.lz
    $Z -d -o out good.lz crc.lz
    touch good; $Z -d good.lz multi.lz
    $Z -d tail.lz short.lz
    $Z -da tail.lz
    $Z -d header.lz
    $Z -d --loose header.lz
    $Z -da --loose-trailing header.lz
    $Z -d --loose-trailing magic.lz
    $Z -t good.lz multi.lz void.lz
    $Z -t crc.lz missing good.lz
    $Z -tc -o out missing good.lz
    $Z -tv good.lz né.lz - < multi.lz 2>&1
    $Z -tvv multi.lz void.lz 2>&1
    $Z -tvvv multi.lz void.lz 2>&1
    $Z -tvvvvv tail.lz short.lz né.lz void.lz 2>&1
    $Z -dv good.lz multi.lz 2>&1
    $Z -dvv multi.lz 2>&1
    $Z -v empty 2>&1
    $Z -v a b 2>&1 | tr 0-9 '#'
    $Z -tv crc.lz good.lz a 2>&1 | tail -1 | cut -d: -f2-
    $Z -l good.lz
    $Z -l < good.lz
    $Z -l good.lz void.lz tail.lz missing
    $Z -lv multi.lz né.lz tail.lz
    $Z -lvv multi.lz good.lz multi.lz
    $Z -l cut.lz header.lz magic.lz a good.lz
    $Z -lq good.lz
    $Z -alq tail.lz
    $Z -l --loose-trailing header.lz
    $Z -dt good.lz
    $Z --ver a
    $Z --unknown a
    $Z -x a
    $Z -9-k a
    $Z -s +12 noise
    $Z --keep=yes a
    $Z a -s
    $Z -s 11 a
    $Z -s 4K a
    $Z -m 274 a
    $Z -b 99999 a
    $Z -S 5Ei a
    $Z -h a > /dev/null
    $Z -V a > /dev/null
    $Z -c a > /dev/full
    tar -I $Z -cf t.lz a b && rm a b && tar -I $Z -xf t.lz`
      .trim()
      .split(/\n\s*/),
  )('%s', (line) => {
    expect(outcome(line)).toEqual(outcome(line, 'lzip.lzip'));
  });
});
