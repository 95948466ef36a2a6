// A bundler's minifier cannot shorten the name of a property, since it cannot know who else uses it. The source does.
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { transformSync } from 'esbuild';
import { minify_sync as terser } from 'terser';
import { findInternalProperties } from './fixed-names.mjs';

const LETTERS = [...'tesrniohcaulfdpmgywbxvkzqj'];
const CAPITALS = LETTERS.map((letter) => letter.toUpperCase());
const PAIRS = CAPITALS.flatMap((first) => LETTERS.map((last) => first + last));

/** Returns a short name for each property in lib/ that no user sees. */
export function chooseShortNames() {
  const properties = findInternalProperties();
  const result = {};
  // Any object may be asked whether it has an interface's member, so each of those gets a name of its own. The most
  // frequent get one letter.
  const structural = properties.filter(({ isStructural }) => isStructural);
  const mostFrequent = structural.toSorted((first, second) => second.uses - first.uses).slice(0, CAPITALS.length);
  const [capitals, pairs] = [[...CAPITALS], [...PAIRS]];
  for (const property of structural)
    result[property.name] = mostFrequent.includes(property) ? capitals.shift() : pairs.pop();
  // Members of unrelated classes may share a name, and gzip then finds more that repeats.
  for (const { name, hierarchies, isOnPublicClass } of properties.filter(({ isStructural }) => !isStructural)) {
    const related = properties.filter((other) => other.hierarchies.some((root) => hierarchies.includes(root)));
    // A field of a user's subclass hardly ever starts with a capital.
    const supply = isOnPublicClass ? pairs : [...LETTERS, ...pairs];
    result[name] = supply.find((short) => related.every((other) => result[other.name] !== short));
  }
  return result;
}

/** Terser drops the aliases and constants that esbuild would keep. It leaves inlining to V8, which does it better. */
const SIMPLIFY = {
  module: true,
  ecma: 2020,
  mangle: false,
  compress: { passes: 3, inline: false, reduce_funcs: false, sequences: false, pure_getters: true },
  format: { beautify: true, indent_level: 2, preserve_annotations: true, wrap_iife: true, comments: false },
};

/** Returns a Rollup plugin that gives properties those names, and simplifies the ES modules. */
export function shortenNames(shortNames) {
  const options = { mangleProps: new RegExp(`^(${Object.keys(shortNames).join('|')})$`), mangleCache: shortNames };
  return {
    name: 'shorten-names',
    renderChunk(code, _chunk, { format }) {
      const renamed = transformSync(code, options).code;
      return format === 'es' ? terser(renamed, SIMPLIFY).code : renamed;
    },
  };
}

/** A Rollup plugin: writes each `Errno` as its number. The enum is public, so TypeScript cannot be told to do that. */
export const inlineErrno = {
  name: 'inline-errno',
  transform(code, id) {
    const enumFile = resolve('build/polling/errno.js');
    const members = [...readFileSync(enumFile, 'utf8').matchAll(/Errno\["(\w+)"\] = (\d)/g)];
    if (id === enumFile) return null;
    return members.reduce((text, [, name, value]) => text.replaceAll(`Errno.${name}`, value), code);
  },
};
