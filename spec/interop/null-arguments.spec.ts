import * as lz from 'lzlib-ts';
import { CDecoder, CEncoder } from '../support/c-lzlib';
import { concat, text, withFlip } from '../support/data';
import { readAll } from '../support/drive';
import { describeWith } from '../support/tools';

const data = text(3000);
const packed = lz.compress(data);
const space = Buffer.alloc(16);

const feed = (input) => (coder) => coder.write(input);
const runOut = (input) => (coder) => [coder.write(input), coder.finish(), readAll(coder)];

const sides = {
  compress: {
    open: [() => lz.LZ_compress_open(1 << 16, 36, 1e9), () => new CEncoder({ dictionarySize: 1 << 16 })],
    states: {
      fresh() {},
      'holding input': feed(data),
      flushing: (coder) => [coder.write(data), coder.syncFlush()],
      finishing: (coder) => [coder.write(data), coder.finish()],
      finished: runOut(data),
    },
  },
  decompress: {
    open: [lz.LZ_decompress_open, () => new CDecoder()],
    states: {
      fresh() {},
      'holding input': feed(packed),
      searching: (coder) => coder.syncToMember(),
      finishing: (coder) => [coder.write(packed), coder.finish()],
      finished: runOut(packed),
      'at trailing data': runOut(concat(packed, 'and some more words')),
      failed: runOut(withFlip(packed, -20)),
    },
  },
};

const calls = [
  ...['write', 'read'].flatMap((name) =>
    [null, space].flatMap((buffer) => [0, -1].map((size) => [name, buffer, size])),
  ),
  ['read', null, 5],
];

describeWith('liblz')('null and zero arguments, as in C lzlib', () => {
  describe.each(Object.entries(sides))('%s', (side, { open, states }) => {
    test.each(Object.entries(states))('%s', (_, prepare) => {
      for (const [name, buffer, size] of calls) {
        const [ours, theirs] = open.map((create) => create());
        [ours, theirs].forEach(prepare);
        const outcome = (coder, result) => {
          const state = [name, buffer && 'bytes', size, result, coder.errno(), coder.memberFinished()];
          coder.close();
          return state;
        };
        expect(outcome(ours, lz[`LZ_${side}_${name}`](ours, buffer, size))).toEqual(
          outcome(theirs, theirs[name](buffer, 0, size)),
        );
      }
    });
  });

  test.each(Object.keys(lz).filter((name) => /^LZ_(de)?compress_(?!open)/.test(name)))('%s of no handle', (name) => {
    const coder = name.startsWith('LZ_compress') ? new CEncoder() : new CDecoder();
    coder.close();
    coder.handle = null;
    const call = name.slice(coder.prefix.length);
    const result = /position|total/.test(call) ? 'uint64' : call === 'data_crc' ? 'uint32' : 'int';
    const special = { read: () => coder.read(null, 0, 0), write: () => coder.write(null, 0, 0) };
    special.restart_member = () => coder.restartMember(0);
    expect(lz[name](null, call === 'restart_member' ? 0 : null, 0)).toBe(special[call]?.() ?? coder.call(call, result));
  });

  test.each([
    [0, 36, 1e9],
    [1 << 16, 0, 1e9],
    [1 << 16, 36, 0],
  ])('an encoder opened with %d, %d, %d', (dictionarySize, matchLenLimit, memberSize) => {
    const [ours, theirs] = [
      lz.LZ_compress_open(dictionarySize, matchLenLimit, memberSize),
      new CEncoder({ dictionarySize, matchLenLimit, memberSize }),
    ].map((coder) => [coder.errno(), coder.write(null, 0, 0), coder.read(null, 0, 0), coder.finish(), coder.close()]);
    expect(ours).toEqual(theirs);
  });

  test('a restart with size 0, too early and in time', () => {
    const [ours, theirs] = sides.compress.open.map((create) => {
      const coder = create();
      const early = [coder.restartMember(0), coder.errno()];
      runOut(data)(coder);
      return [early, coder.restartMember(0), coder.errno(), coder.close()];
    });
    expect(ours).toEqual(theirs);
  });
});
