// After `npm run build`, serve the project's folder with any static server and open examples/browser/.
import { LzipCompressionStream, LzipDecompressionStream } from '../../dist/esm/index.js';

const [picker, progress, status, download] = ['file', 'progress', 'status', 'download'].map((id) =>
  document.getElementById(id),
);
const SLICE_SIZE = 1 << 16;

/** Runs a blob through a stream, a slice at a time so that the bar moves smoothly. */
async function transform(blob, stream, label) {
  status.value = label;
  let position = 0;
  const slices = new ReadableStream({
    async pull(controller) {
      progress.value = blob.size > 0 ? position / blob.size : 1;
      if (position >= blob.size) return controller.close();
      controller.enqueue(await blob.slice(position, (position += SLICE_SIZE)).arrayBuffer());
    },
  });
  // Reading through a Response would hide the stream's error behind a TypeError of the browser's own.
  const chunks = [];
  await slices.pipeThrough(stream).pipeTo(new WritableStream({ write: (chunk) => void chunks.push(chunk) }));
  return new Blob(chunks);
}

async function areEqual(first, second) {
  for (let start = 0; start < first.size; start += SLICE_SIZE) {
    const read = async (blob) => new Uint8Array(await blob.slice(start, start + SLICE_SIZE).arrayBuffer());
    const [left, right] = await Promise.all([read(first), read(second)]);
    if (left.some((byte, index) => byte !== right[index])) return false;
  }
  return first.size === second.size;
}

picker.addEventListener('change', async () => {
  const [file] = picker.files;
  if (!file) return;
  picker.disabled = download.hidden = true;
  try {
    // A stream starts once it holds two dictionaries' worth, so a small dictionary keeps the bar honest.
    const packed = await transform(file, new LzipCompressionStream({ dictionarySize: 1 << 18 }), 'Compressing…');
    const restored = await transform(packed, new LzipDecompressionStream(), 'Restoring…');
    if (!(await areEqual(file, restored))) throw new Error('the restored data differs');
    URL.revokeObjectURL(download.href);
    Object.assign(download, { href: URL.createObjectURL(packed), download: `${file.name}.lz`, hidden: false });
    status.value = `Done: ${file.size} bytes became ${packed.size}, and came back identical.`;
  } catch (error) {
    status.value = `Failed: ${error.message}`;
  }
  picker.disabled = false;
});
