// The main job: every entry, by import and by require. It also runs as a bundle, and under each runtime.
import assert from 'node:assert/strict';
import { Buffer } from 'node:buffer';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import * as root from 'lzlib-ts';
import * as lzma from 'lzlib-ts/lzma';
import * as node from 'lzlib-ts/node';
import * as recover from 'lzlib-ts/recover';
import * as xz from 'lzlib-ts/xz';
import { poll, required } from './requires.cjs';

const data = Buffer.from(Array.from({ length: 20_000 }, (_, line) => `line ${(line * line) % 9973}\n`).join(''));
const assertRestored = (bytes: Uint8Array) => assert.ok(data.equals(bytes));

function checkOneCopy(): void {
  for (const [entry, imported] of Object.entries({ root, lzma, node, recover, xz })) {
    const names = Object.entries(required[entry as keyof typeof required]).filter(([name]) => name !== 'default');
    assert.ok(names.length > 0);
    for (const [name, value] of names) assert.equal(Reflect.get(imported, name), value, `${entry}'s ${name}`);
  }
  for (const decode of [root.decompress, xz.decompress, lzma.decompress, recover.repair])
    assert.throws(() => decode(data), required.root.LzipError);
  const base = (coder: object): unknown => {
    const parent = Object.getPrototypeOf(coder) as object;
    return parent === Object.prototype ? coder : base(parent);
  };
  for (const { Encoder, Decoder } of [root, xz, lzma])
    for (const coder of [new Encoder(), new Decoder()]) assert.equal(base(coder), base(new required.root.Encoder()));
  assert.ok(required.root.LZ_compress_write_size(new root.Encoder()) > 0);
  assert.equal(root.LZ_decompress_errno(new required.root.Decoder()), root.Errno.Ok);
}

function checkPolling(): void {
  for (const { Encoder, Decoder, compress, decompress } of [root, xz, lzma]) {
    assertRestored(decompress(poll(new Encoder(), data)));
    assertRestored(poll(new Decoder(), compress(data)));
  }
}

function checkMessages(): void {
  const [encoder, decoder] = [new root.MessageEncoder(), new required.root.MessageDecoder()];
  for (let round = 0; round < 2; round++) assertRestored(decoder.decode(encoder.encode(data)));
}

function checkUsing(): void {
  const encoder = new root.Encoder();
  {
    using scoped: root.Coder & Disposable = encoder;
    assert.equal(scoped.write(data), data.length);
  }
  assert.equal(encoder.errorMessage(), 'the coder is closed');
}

function checkRecovery(): void {
  const [damaged, intact] = [root.compress(data), root.compress(data)];
  damaged[100] ^= 1;
  assert.equal(recover.findMembers(damaged)[0].state, 'damaged');
  assertRestored(root.decompress(recover.repair(damaged)));
  assertRestored(recover.salvage(intact).data);
}

async function checkWebStreams(): Promise<void> {
  for (const [Compression, Decompression] of [
    [root.LzipCompressionStream, root.LzipDecompressionStream],
    [xz.XzCompressionStream, xz.XzDecompressionStream],
    [lzma.LzmaCompressionStream, lzma.LzmaDecompressionStream],
  ]) {
    const restored = new Blob([data]).stream().pipeThrough(new Compression()).pipeThrough(new Decompression());
    assertRestored(new Uint8Array(await new Response(restored).arrayBuffer()));
  }
}

async function checkNodeStreams(threads: number): Promise<void> {
  for (const format of ['lzip', 'xz', 'lzma'] as const) {
    const chunks: Uint8Array[] = [];
    await pipeline(
      Readable.from([data]),
      node.createCompress({ format, threads, pieceSize: 1 << 16 }),
      node.createDecompress({ format: 'auto', threads }).on('data', (chunk: Uint8Array) => chunks.push(chunk)),
    );
    assertRestored(Buffer.concat(chunks));
  }
  const packed = await node.compressAsync(data, { threads });
  assertRestored(await node.decompressAsync(packed, { threads }));
  await assert.rejects(node.decompressAsync(packed.subarray(0, 99), { threads }), root.LzipError);
}

async function checkMessageStreams(): Promise<void> {
  const messages: node.Message[] = [data, '', { data: 'token', compress: false }];
  const compressOptions: node.MessageCompressOptions = { level: 0, checksum: true };
  const decompressOptions: node.MessageDecompressOptions = { maxMessageSize: data.length };
  const stream: node.DecompressStream = node.createMessageDecompress(decompressOptions);
  const received: Buffer[] = [];
  await pipeline(Readable.from(messages), node.createMessageCompress(compressOptions), stream, async (output) => {
    for await (const message of output) received.push(message as Buffer);
  });
  assert.deepEqual(received.map(String), [String(data), '', 'token']);
  assert.equal(stream.unusedInput().length, 0);
}

async function checkSingleMember(): Promise<void> {
  const input = Buffer.concat([xz.compress(data), Buffer.from('rest')]);
  for (const threads of [0, 2]) {
    // The input stays open, and its second part may still be in the stream's queue when the output ends.
    const stream = node.createDecompress({ format: 'xz', singleMember: true, threads });
    stream.write(input);
    stream.write(' and more');
    assertRestored(Buffer.concat(await stream.toArray()));
    assert.equal(stream.unusedInput().toString(), 'rest and more');
  }
  assertRestored(await node.decompressAsync(input, { format: 'auto', singleMember: true }));
  const stream = new xz.XzDecompressionStream({ singleMember: true });
  assertRestored(new Uint8Array(await new Response(new Blob([input]).stream().pipeThrough(stream)).arrayBuffer()));
  assert.equal(new TextDecoder().decode(stream.unusedInput()), 'rest');
}

async function main(): Promise<void> {
  checkOneCopy();
  checkPolling();
  checkMessages();
  checkUsing();
  checkRecovery();
  await checkWebStreams();
  for (const threads of [0, 2]) await checkNodeStreams(threads);
  await checkMessageStreams();
  await checkSingleMember();
  console.log('restored by import and by require');
}

void main();
