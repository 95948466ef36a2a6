// Trains a preset on a file of messages, one a line, and shows what it saves: node train-preset.mjs LINES [PRESET]
import { readFileSync, writeFileSync } from 'node:fs';
import { MessageEncoder } from 'lzlib-ts';
import { trainPreset } from 'lzlib-ts/train';

const [input, output] = process.argv.slice(2);
if (!input) fail('Usage: node train-preset.mjs LINES [PRESET]');

function fail(message) {
  console.error(message);
  process.exit(1);
}

const file = readFileSync(input);
const encoding = { fffe: 'utf-16le', feff: 'utf-16be' }[file.toString('hex', 0, 2)] ?? 'utf-8';
let lines;
try {
  lines = new TextDecoder(encoding, { fatal: true })
    .decode(file)
    .split(/\r\n?|\n/)
    .filter(Boolean);
} catch {
  fail(`${input} is not ${encoding} text.`);
}
if (lines.length < 2) fail(`${input} needs two lines or more: some to train on, and some to judge by.`);

// A preset flatters its own samples, so every fifth line is kept out of them.
const judged = lines.filter((_, index) => index % 5 === 1);
const preset = trainPreset(lines.filter((_, index) => index % 5 !== 1));
if (output) writeFileSync(output, preset);

const average = (sizeOf) => (judged.reduce((total, line) => total + sizeOf(line), 0) / judged.length).toFixed(1);

function standingAlone(options) {
  const encoder = new MessageEncoder({ ...options, independent: true });
  return average((line) => encoder.encode(line).length);
}

console.log(`Bytes a message, over ${judged.length} lines: ${average((line) => Buffer.byteLength(line))} as they are,`);
console.log(`${standingAlone({})} in frames that stand alone, and ${standingAlone({ preset })} with the preset.`);
