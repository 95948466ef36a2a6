// What holds for every coder, and for every entry point.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import * as lzip from 'lzlib-ts';
import * as lzma from 'lzlib-ts/lzma';
import * as xz from 'lzlib-ts/xz';
import { root } from '../support/tools';

const coders = Object.entries({ lzip, xz, lzma }).flatMap(([entry, exports]) =>
  Object.entries(exports).flatMap(([name, Coder]) => (/(En|De)coder$/.test(name) ? [[`${entry} ${name}`, Coder]] : [])),
);

test('there are ten coders', () => expect(coders).toHaveLength(10));

test.each(coders)('using closes %s, also if its block throws or has closed it', (_, Coder) => {
  const close = jest.spyOn(Coder.prototype, 'close');
  expect(() => {
    using coder = new Coder();
    throw new Error(`${typeof coder} is open`);
  }).toThrow('object is open');
  expect(close).toHaveBeenCalledTimes(1);
  {
    using coder = new Coder();
    coder.close();
  }
  expect(close).toHaveBeenCalledTimes(3);
  close.mockRestore();
});

const entries = readdirSync(join(root, 'lib')).filter((name) => name.endsWith('.ts'));

test.each(entries)('lib/%s exports the one LzipError', (name) => {
  expect(jest.requireActual(`../../lib/${name.replace('.ts', '')}`).LzipError).toBe(lzip.LzipError);
});
