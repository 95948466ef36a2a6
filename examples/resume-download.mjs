// Downloads and decompresses a .lz file. If it is killed, the next run resumes with a range request, even within a
// member. Usage: node resume-download.mjs URL OUTPUT
import * as fs from 'node:fs';
import { Decoder, restoreState, saveState } from 'lzlib-ts';

const [url, outputPath] = process.argv.slice(2);
if (!outputPath) throw new Error('usage: node resume-download.mjs URL OUTPUT');
const statePath = `${outputPath}.state`;
const decoder = new Decoder();
const buffer = new Uint8Array(1 << 16);

/** Each checkpoint waits for the disk, so at least this much data lies between two. */
const MIN_INTERVAL = 1 << 18;

const isResuming = fs.existsSync(statePath);
if (isResuming) restoreState(decoder, fs.readFileSync(statePath));
// The state also holds the input that was waiting in the decoder.
const start = decoder.totalInSize() + decoder.unusedInput().length;
// Ranges count the bytes that are sent, so the server must not compress them again.
const response = await fetch(url, { headers: { range: `bytes=${start}-`, 'accept-encoding': 'identity' } });
if (!response.ok) throw new Error(`${url}: status ${response.status}`);
// A server that has no ranges sends the whole file. If the file has changed, the member's CRC will show that.
if (response.status !== 206) decoder.reset();

const output = fs.openSync(outputPath, 'a');
const { size } = fs.fstatSync(output);
if (size > 0 && !isResuming) throw new Error(`${outputPath} already exists`);
if (size < decoder.totalOutSize()) fail(`${outputPath} has lost data`);
fs.ftruncateSync(output, decoder.totalOutSize());

function fail(cause) {
  throw new Error(`${cause}; to start afresh, remove ${outputPath} and ${statePath}`);
}

/**
 * The decoder must be drained, since `totalOutSize` also counts output that waits. The data reaches the disk before the
 * state, which is replaced in one step. Returns when to save again: after as much data as the state has bytes.
 */
function checkpoint() {
  const state = saveState(decoder);
  fs.fsyncSync(output);
  fs.writeFileSync(`${statePath}.new`, state, { flush: true });
  fs.renameSync(`${statePath}.new`, statePath);
  return decoder.totalOutSize() + Math.max(state.length, MIN_INTERVAL);
}

function drain() {
  while (decoder.hasWork()) {
    const count = decoder.read(buffer);
    if (count < 0) fail(decoder.errorMessage());
    fs.writeFileSync(output, buffer.subarray(0, count));
  }
  if (decoder.errno()) fail(decoder.errorMessage());
}

let nextCheckpoint = checkpoint();
for await (const chunk of response.body) {
  if (decoder.totalOutSize() > nextCheckpoint) nextCheckpoint = checkpoint();
  for (let written = 0; written < chunk.length; drain()) written += decoder.write(chunk, written);
}
decoder.finish();
drain();
fs.fsyncSync(output);
fs.rmSync(statePath);
console.log(`${decoder.totalOutSize()} bytes; the download began at byte ${response.status === 206 ? start : 0}`);
