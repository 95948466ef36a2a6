// One direction of a connection, in each codec, on the calling thread. It has `encode`, which gives a message's bytes on
// the wire as an array of their own, `decode`, which gives the message again, and `close`.
const zlib = require('node:zlib');
const ours = require('lzlib-ts');
const xz = require('lzlib-ts/xz');

const { BROTLI_OPERATION_FLUSH, BROTLI_PARAM_LGWIN, BROTLI_PARAM_QUALITY, Z_SYNC_FLUSH } = zlib.constants;
const { ZSTD_c_windowLog, ZSTD_e_flush } = zlib.constants;
/** Each of deflate's flushes ends with these bytes, so WebSocket leaves them out. */
const DEFLATE_TAIL = Buffer.of(0, 0, 0xff, 0xff);
const NO_TAIL = Buffer.alloc(0);
const SMALL_DEFLATE = { windowBits: 12, memLevel: 5 };
const buffer = Buffer.alloc(1 << 17);
const copyOut = (count) => Buffer.from(buffer.subarray(0, count));

function framed(options, { MessageEncoder, MessageDecoder } = ours) {
  const [encoder, decoder] = [new MessageEncoder(options), new MessageDecoder(options)];
  return {
    encode: (message) => encoder.encode(message),
    decode: (frame) => decoder.decode(frame),
    close: () => [encoder.close(), decoder.close()],
  };
}

/** Polled coders, for messages that fit their buffers. `endMessage` makes the encoder's output whole. */
function polled(encoder, decoder, endMessage) {
  return {
    encode: (message) => (encoder.write(message), endMessage(), copyOut(encoder.read(buffer))),
    decode: (frame) => (decoder.write(frame), copyOut(decoder.read(buffer))),
    close: () => [encoder.close(), decoder.close()],
  };
}

function flushed(options, { Encoder, Decoder } = ours) {
  const encoder = new Encoder(options);
  return polled(encoder, new Decoder(), () => encoder.syncFlush());
}

function onByteStream(options) {
  const encoder = new ours.MessageStreamEncoder(options);
  return polled(encoder, new ours.MessageStreamDecoder(), () => encoder.endMessage());
}

function rawLzma2() {
  const options = { raw: true, dictionarySize: 1 << 16 };
  const encoder = new xz.Encoder(options);
  return polled(encoder, new xz.Decoder(options), () => encoder.syncFlush());
}

/**
 * Node keeps a codec's state only in a stream, which works on the thread pool. This calls the stream's native handle
 * instead, as `deflateSync` does, so that no trip to the pool counts as the codec's time.
 */
function native(encoder, decoder, flushKind, tail = NO_TAIL) {
  function pass(stream, input) {
    stream._handle.writeSync(flushKind, input, 0, input.length, buffer, 0, buffer.length);
    return buffer.length - stream._writeState[0];
  }
  return {
    encode: (message) => copyOut(pass(encoder, message) - tail.length),
    decode: (frame) => copyOut(pass(decoder, tail.length > 0 ? Buffer.concat([frame, tail]) : frame)),
    close: () => [encoder.close(), decoder.close()],
  };
}

const deflate = (options) =>
  native(zlib.createDeflateRaw(options), zlib.createInflateRaw(options), Z_SYNC_FLUSH, DEFLATE_TAIL);
const zstd = (params) => native(zlib.createZstdCompress({ params }), zlib.createZstdDecompress(), ZSTD_e_flush);

function brotli(quality) {
  const params = { [BROTLI_PARAM_QUALITY]: quality, [BROTLI_PARAM_LGWIN]: 16 };
  const [encoder, decoder] = [zlib.createBrotliCompress({ params }), zlib.createBrotliDecompress()];
  return native(encoder, decoder, BROTLI_OPERATION_FLUSH);
}

/** The function that opens a connection, by the codec's name. Node has zstd from version 22.15 on. */
const CODECS = {
  deflate: () => deflate(),
  'deflate, 4 KiB window, memLevel 5': () => deflate(SMALL_DEFLATE),
  ...(zlib.createZstdCompress && {
    'zstd 3': () => zstd(),
    'zstd 3, 64 KiB window': () => zstd({ [ZSTD_c_windowLog]: 16 }),
  }),
  'brotli 5, 64 KiB window': () => brotli(5),
  ...Object.fromEntries(Array.from({ length: 10 }, (_, level) => [`level ${level}`, () => framed({ level })])),
  'level 6, 4 KiB dictionary': () => framed({ dictionarySize: 4096 }),
  'level 6, polled message stream': () => onByteStream(),
  'level 6, lzlib frames': () => framed({ frames: 'lzlib' }),
  'level 6, raw LZMA2': rawLzma2,
};

module.exports = { CODECS, flushed, framed };
