// The same damage, given to lziprecover and to us: whatever it mends, we mend.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { findMembers, merge, repair, salvage } from 'lzlib-ts/recover';
import { copiesWithBadSectors, withNoise, withWrongBit, withWrongByte, withZeros } from '../support/damage';
import { namesIn } from '../support/command';
import { mixed, seeded, text } from '../support/data';
import { runs } from '../support/effort';
import { describeWith, run, useScratchFolders } from '../support/tools';

const scratchFolder = useScratchFolders();

describeWith(
  'lzip.lzip',
  'plzip',
  'tarlz',
  'lziprecover',
)('beside lziprecover', () => {
  describe.each([
    ['lzip.lzip', ['-c9', 'words']],
    ['plzip', ['-c1', '-s4Ki', '-B8Ki', 'words']],
    ['tarlz', ['-c', '--no-solid', '--mtime=@0', '--owner=0', '--group=0', '-f', '-', 'words', 'other']],
  ])('on a file from %s', (command, args) => {
    const unpack = (input) => run('lzip.lzip', ['-d'], { input });
    let file, data;
    beforeAll(() => {
      file = run(command, args, { cwd: scratchFolder({ words: text(17_000), other: mixed(9000) }) }).stdout;
      data = unpack(file).stdout;
    });

    function expectSound(mended) {
      const { status, stdout } = unpack(mended);
      expect(status).toBe(0);
      expect(stdout).toHoldBytes(data);
    }

    test.each([
      ['a bit', withWrongBit, 1 + runs(5)],
      ['a byte', withWrongByte, runs(2)],
    ])('repair mends %s', (_, spoil, count) => {
      const next = seeded(count);
      for (let round = 0; round < count; round++) {
        const damaged = spoil(file, next);
        const cwd = scratchFolder({ 'a.lz': damaged });
        run('lziprecover', ['-R', 'a.lz'], { cwd });
        const mended = repair(damaged);
        expectSound(mended);
        if (namesIn(cwd).includes('a_fixed.lz')) expect(mended).toHoldBytes(readFileSync(join(cwd, 'a_fixed.lz')));
      }
    });

    test.each([
      ['zeroed', withZeros],
      ['overwritten', withNoise],
    ])('merge mends %s sectors', (_, spoil) => {
      let theirs = 0;
      for (let seed = 0; seed < 8; seed++) {
        const copies = copiesWithBadSectors(file, seeded(seed), 2 + (seed % 2), 2, spoil);
        const cwd = scratchFolder({ ...copies });
        if (run('lziprecover', ['-m', ...Object.keys(copies)], { cwd }).status === 0) theirs++;
        expect(merge(copies)).toHoldBytes(file);
      }
      expect(theirs).toBeGreaterThan(0);
    });

    test('after a lost sector or a cut, we find the members and the data that it finds', () => {
      const next = seeded(1);
      for (let round = 0; round < 8; round++) {
        const place = 512 + next(file.length - 1024);
        const damaged = round % 2 ? file.subarray(0, place) : withZeros(file, place, place + 512);
        const cwd = scratchFolder({ a: damaged });
        const theirs = run('lziprecover', ['-cdi', 'a'], { cwd }).stdout;
        const ours = salvage(damaged).data;
        const rightBytes = (bytes) => bytes.findIndex((byte, index) => byte !== data[index]) >>> 0;
        const rightStart = (bytes) => Math.min(rightBytes(bytes), bytes.length);
        expect(rightStart(ours)).toBeGreaterThanOrEqual(rightStart(theirs) - (round % 2 ? 273 : 0));

        run('lziprecover', ['-s', 'a'], { cwd });
        const sound = namesIn(cwd)
          .filter((name) => name !== 'a')
          .map((name) => readFileSync(join(cwd, name)))
          .filter((piece) => run('lzip.lzip', ['-at'], { input: piece }).status === 0);
        const found = findMembers(damaged).filter(({ state }) => state === 'intact');
        expect(found.map(({ offset, size }) => damaged.toString('hex', offset, offset + size))).toEqual(
          expect.arrayContaining(sound.map((piece) => piece.toString('hex'))),
        );
      }
    });
  });
});
