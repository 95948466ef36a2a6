// Takes one file out of a .tar.lz with HTTP range requests. `tarlz --no-solid` makes archives that suit this best.
// Usage: node tar-over-http.mjs ARCHIVE.tar.lz NAME > FILE
import { once } from 'node:events';
import { createReadStream, statSync } from 'node:fs';
import { createServer } from 'node:http';
import { pipeline } from 'node:stream';
import { openReader } from 'lzlib-ts';

const BLOCK_SIZE = 512;
const PIECE_SIZE = 1 << 20;

/** A source for any URL whose server gives ranges. */
async function httpSource(url) {
  // Ranges count the bytes that are sent, so the server must not compress them again.
  const headers = { 'accept-encoding': 'identity' };
  const head = await fetch(url, { method: 'HEAD', headers });
  if (!head.ok || !head.headers.has('content-length')) throw new Error(`${url} has no size: status ${head.status}`);
  return {
    size: Number(head.headers.get('content-length')),
    async read(buffer, position) {
      const range = `bytes=${position}-${position + buffer.length - 1}`;
      const response = await fetch(url, { headers: { ...headers, range } });
      if (response.status !== 206) {
        await response.body?.cancel();
        throw new Error(`${url} gives no ranges: status ${response.status}`);
      }
      const bytes = new Uint8Array(await response.arrayBuffer());
      buffer.set(bytes);
      return bytes.length;
    },
  };
}

const textIn = (bytes) => new TextDecoder().decode(bytes).replace(/\0.*/s, '');

/** Octal text, or big-endian binary after a first byte of 128. */
function sizeIn(field) {
  if (field[0] === 0x80) return field.subarray(1).reduce((size, byte) => size * 256 + byte, 0);
  const size = parseInt(textIn(field), 8);
  if (!(size >= 0)) throw new Error('this is not a tar archive');
  return size;
}

/** Walks the tar headers, and passes over the files between them. Gives where the file's data lies. */
async function findFile(reader, wanted) {
  // A long name or a large size stands in an entry of its own, before the file's.
  let extended = {};
  for (let position = 0; ;) {
    const header = await reader.read(position, position + BLOCK_SIZE);
    if (header.length < BLOCK_SIZE || header.every((byte) => byte === 0)) return null;
    const type = textIn(header.subarray(156, 157)) || '0';
    const size = Number(extended.size ?? sizeIn(header.subarray(124, 136)));
    const start = position + BLOCK_SIZE;
    position = start + Math.ceil(size / BLOCK_SIZE) * BLOCK_SIZE;
    if (type === 'x' || type === 'L') {
      const text = textIn(await reader.read(start, start + size));
      const records = [...text.matchAll(/^\d+ (path|size)=(.*)$/gm)].map((match) => match.slice(1));
      extended = type === 'L' ? { path: text } : Object.fromEntries(records);
      continue;
    }
    const prefix = textIn(header.subarray(257, 263)) === 'ustar' ? textIn(header.subarray(345, 500)) : '';
    const name = extended.path ?? (prefix && `${prefix}/`) + textIn(header.subarray(0, 100));
    if (type === '0' && name === wanted) return { start, end: start + size };
    extended = {};
  }
}

/** Stands in for a web server, on loopback. */
async function serve(path, traffic) {
  const { size } = statSync(path);
  const server = createServer((request, response) => {
    if (request.method === 'HEAD') return void response.writeHead(200, { 'content-length': size }).end();
    const [start, end] = /^bytes=(\d+)-(\d+)$/.exec(request.headers.range)?.slice(1).map(Number) ?? [];
    if (!(start <= end && end < size)) return void response.writeHead(416).end();
    traffic.requests++;
    traffic.bytes += end + 1 - start;
    response.writeHead(206, { 'content-range': `bytes ${start}-${end}/${size}` });
    pipeline(createReadStream(path, { start, end }), response, () => {});
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server;
}

const [path, name] = process.argv.slice(2);
const traffic = { requests: 0, bytes: 0 };
const server = await serve(path, traffic);
try {
  const source = await httpSource(`http://127.0.0.1:${server.address().port}/`);
  const reader = await openReader(source);
  const file = await findFile(reader, name);
  if (!file) throw new Error(`${name} is not in the archive`);
  if (file.end > reader.index.dataSize) throw new Error(`the archive ends within ${name}`);
  for (let position = file.start; position < file.end; position += PIECE_SIZE) {
    const piece = await reader.read(position, Math.min(position + PIECE_SIZE, file.end));
    if (!process.stdout.write(piece)) await once(process.stdout, 'drain');
  }
  console.error(`${traffic.requests} requests fetched ${traffic.bytes} of ${source.size} bytes`);
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
} finally {
  server.close();
  server.closeAllConnections();
}
