// Serve the package's folder with any static server, and open examples/browser/. A checkout needs `npm ci` first.
import { convert, planFor } from './convert.js';

const element = (id) => document.getElementById(id);
const [picker, progress, cancel, download] = ['file', 'progress', 'cancel', 'download'].map(element);
/** The controller of the latest file's work. */
let current = null;

function sizeName(size) {
  if (size < 1000) return size === 1 ? '1 byte' : `${size} bytes`;
  const power = Math.min(Math.floor(Math.log10(size) / 3), 3);
  return `${(size / 1000 ** power).toFixed(1)} ${['kB', 'MB', 'GB'][power - 1]}`;
}

function show(status, { isWorking = false, isDone = false, error = '' } = {}) {
  element('job').hidden = false;
  element('status').value = status;
  element('error').textContent = error;
  element('counts').textContent = '';
  progress.hidden = !isWorking && !isDone;
  cancel.hidden = !isWorking;
  download.hidden = !isDone;
}

async function handle(file) {
  current?.abort();
  const controller = (current = new AbortController());
  const { signal } = controller;
  URL.revokeObjectURL(download.href);
  element('name').textContent = file.name;
  progress.value = 0;
  show('Reading…', { isWorking: true });

  function onProgress(bytesRead) {
    progress.value = file.size > 0 ? bytesRead / file.size : 1;
    element('counts').textContent = `${sizeName(bytesRead)} of ${sizeName(file.size)}`;
  }

  try {
    const plan = await planFor(file, element('format').value);
    signal.throwIfAborted();
    show(plan.opens ? 'Opening…' : 'Compressing…', { isWorking: true });
    const result = await convert(file, plan, { signal, onProgress });
    signal.throwIfAborted();
    Object.assign(download, { href: URL.createObjectURL(result), download: plan.name, title: plan.name });
    show(`Done: ${sizeName(file.size)} became ${sizeName(result.size)}.`, { isDone: true });
  } catch (error) {
    // The page belongs to a later file by now.
    if (controller !== current) return;
    if (signal.aborted) show('Cancelled.');
    else show('Nothing was saved. Try another file.', { error: `Failed: ${error.message}` });
  }
}

cancel.addEventListener('click', () => current.abort());
picker.addEventListener('change', () => {
  if (picker.files.length > 0) handle(picker.files[0]);
  // So that the same file can be chosen again.
  picker.value = '';
});
for (const type of ['dragover', 'dragleave', 'drop']) {
  addEventListener(type, (event) => {
    event.preventDefault();
    document.body.classList.toggle('dragging', type === 'dragover');
    if (type === 'drop' && event.dataTransfer.files.length > 0) handle(event.dataTransfer.files[0]);
  });
}
