import { decompress } from 'lzlib-ts/xz';
import { FlushMode } from '../../lib/pumps/pump';
import { XzBlockPump } from '../../lib/xz/block-pump';
import { streamEndFor, streamHeaderFor } from '../../lib/xz/stream-wrapper';
import { concat, mixed, randomBytes } from '../support/data';
import { describeWith, run, useScratchFolders } from '../support/tools';
import { xzUnpack } from '../support/xz';

const folderWith = useScratchFolders();
const pieces = [mixed(30_000), Buffer.alloc(0), randomBytes(70_000), Buffer.from('x')];

function encodePiece(data, options) {
  const pump = new XzBlockPump(options);
  return { bytes: concat(...pump.process(data, FlushMode.Finish)), record: pump.indexRecord };
}

function assemble(parts, options) {
  const blocks = parts.map((part) => encodePiece(part, options));
  const end = streamEndFor(
    blocks.map(({ record }) => record),
    options,
  );
  return concat(streamHeaderFor(options), ...blocks.map(({ bytes }) => bytes), end);
}

describeWith('xz')('a stream made of pieces', () => {
  test.each(['none', 'crc32', 'crc64', 'sha256'])('opens in xz, with sizes in every block header: %s', (check) => {
    const packed = assemble(pieces, { check, level: 1, dictionarySize: 4096 });
    expect(xzUnpack(packed)).toMatchObject({ ok: true, output: concat(...pieces) });
    expect(decompress(packed)).toHoldBytes(concat(...pieces));
    const listing = run('xz', ['--robot', '-lvv', 'a.xz'], { cwd: folderWith({ 'a.xz': packed }) }).stdout;
    expect(String(listing).match(/^block\t.*\tcu\t/gm)).toHaveLength(pieces.length);
  });

  test('may have none', () => {
    expect(xzUnpack(assemble([]))).toMatchObject({ ok: true, output: Buffer.alloc(0) });
  });
});

test('a bad option is a RangeError', () => {
  expect(() => encodePiece(pieces[0], { check: 'md5' })).toThrow(/check must be .* not 'md5'/);
});
