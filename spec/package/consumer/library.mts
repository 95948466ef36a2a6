// A library's exports, whose inferred types its own declarations must be able to name.
import * as root from 'lzlib-ts';
import * as node from 'lzlib-ts/node';
import * as web from 'lzlib-ts/web';
import * as xz from 'lzlib-ts/xz';

export const coders = () => [new root.Encoder(), new xz.Decoder(), new root.MessageStreamDecoder()] as const;
export const nodeStreams = () => [node.createCompress(), node.createDecompress()] as const;
export const webStreams = () => [web.createCompress(), web.createDecompress(), web.createMessageCompress()] as const;
export const writable = () => new root.LzipCompressionStream().writable;
export const readers = (file: Blob) => [root.openReader(file), xz.openReader(file)] as const;
export { lzma } from 'lzlib-ts/browser.js';
