// Opens or compresses a file, on workers. With a bundler, import from 'lzlib-ts/web'.
import { createCompress, createDecompress } from '../../dist/esm/browser.js';

const FORMATS = [
  { format: 'lzip', suffix: '.lz', tarSuffix: '.tlz', magic: [0x4c, 0x5a, 0x49, 0x50, 1] },
  { format: 'xz', suffix: '.xz', tarSuffix: '.txz', magic: [0xfd, 0x37, 0x7a, 0x58, 0x5a, 0] },
  { format: 'lzma', suffix: '.lzma' },
];
/** Each worker that compresses takes over 100 MB. */
const THREADS = Math.min(navigator.hardwareConcurrency ?? 1, 4);
const PART_SIZE = 4 << 20;

/** What to do with a file. It is opened if it begins as a compressed file does, or is named as one. */
export async function planFor(file, wantedFormat) {
  const start = new Uint8Array(await file.slice(0, 6).arrayBuffer());
  const ending = /(?<=.)\.\w+$/.exec(file.name)?.[0].toLowerCase() ?? '';
  const named = FORMATS.find(({ suffix, tarSuffix }) => ending === suffix || ending === tarSuffix);
  const found = FORMATS.find(({ magic }) => magic?.every((byte, index) => byte === start[index])) ?? named;
  if (!found) {
    const { format, suffix } = FORMATS.find(({ format }) => format === wantedFormat);
    return { opens: false, format, name: file.name + suffix };
  }
  const stem = named && file.name.slice(0, -ending.length) + (ending === named.suffix ? '' : '.tar');
  return { opens: true, format: found.format, name: stem ?? `${file.name}.out` };
}

/** Gives the result as a Blob. `options` are `signal` and `onProgress`. */
export async function convert(file, { opens, format }, options) {
  const stream = (opens ? createDecompress : createCompress)({ format, threads: THREADS, ...options });
  // A Blob made of all the chunks at the end would hold up the page, and the browser can keep these parts on disk.
  const [parts, chunks] = [[], []];
  let size = 0;
  function write(chunk) {
    chunks.push(chunk);
    size += chunk.length;
    if (size >= PART_SIZE * (parts.length + 1)) parts.push(new Blob(chunks.splice(0)));
  }
  // Reading through a Response would hide the stream's error behind a TypeError of the browser's own.
  await file.stream().pipeThrough(stream).pipeTo(new WritableStream({ write }));
  return new Blob([...parts, ...chunks], { type: 'application/octet-stream' });
}
