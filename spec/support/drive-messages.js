// Polling loops for the message stream coders. A message is bytes, or `{ data, compress: false }`.
const { MessageStreamDecoder, MessageStreamEncoder } = require('lzlib-ts');
const { cycle, readAll } = require('./drive');

const { min } = Math;
const buffer = Buffer.alloc(1 << 16);

const stored = (data) => ({ data: Buffer.from(data), compress: false });
const dataOf = (message) => message.data ?? message;

/** Writes and ends a message, and returns all the bytes that can then be read. */
function sendMessage(encoder, message, { writeSizes = [Infinity], readSizes = [buffer.length] } = {}) {
  const [nextWriteSize, nextReadSize] = [cycle(writeSizes), cycle(readSizes)];
  const data = dataOf(message);
  const chunks = [];
  if (message.data) encoder.startMessage({ compress: false });
  for (let written = 0; written < data.length;) {
    const taken = encoder.write(data, written, min(nextWriteSize(), data.length - written));
    if (taken < 0) throw new Error(encoder.errorMessage());
    written += taken;
    chunks.push(Buffer.from(buffer.subarray(0, encoder.read(buffer, 0, nextReadSize()))));
  }
  encoder.endMessage();
  return Buffer.concat([...chunks, readAll(encoder, nextReadSize())]);
}

/** Returns a stream in parts: its header, each message's bytes, and its end mark. */
function encodeParts(messages, options, sizes) {
  const encoder = new MessageStreamEncoder(options);
  const parts = [readAll(encoder), ...messages.map((message) => sendMessage(encoder, message, sizes))];
  encoder.finish();
  parts.push(readAll(encoder));
  if (!encoder.finished()) throw new Error(`the encoder has not finished: ${encoder.errorMessage()}`);
  encoder.close();
  return parts;
}

const encodeStream = (messages, options, sizes) => Buffer.concat(encodeParts(messages, options, sizes));

/** A decoder, with the whole `messages` that have been read from it, and the `chunks` of the next. */
class Receiver {
  messages = [];
  chunks = [];

  constructor(options) {
    this.decoder = new MessageStreamDecoder(options);
  }

  /** Makes one read, and returns its result. */
  read(size = buffer.length) {
    const count = this.decoder.read(buffer, 0, size);
    if (count > 0) this.chunks.push(Buffer.from(buffer.subarray(0, count)));
    if (this.decoder.messageFinished()) this.messages.push(Buffer.concat(this.chunks.splice(0)));
    return count;
  }

  /** Writes `bytes`, and reads for as long as `hasWork` says to. Returns how many bytes the decoder took. */
  receive(bytes, { writeSizes = [Infinity], readSizes = [buffer.length] } = {}) {
    const [nextWriteSize, nextReadSize] = [cycle(writeSizes), cycle(readSizes)];
    const { decoder } = this;
    let written = 0;
    for (let idleTurns = 0; decoder.hasWork() || (written < bytes.length && decoder.writeSize() > 0);) {
      const taken = Math.max(decoder.write(bytes, written, min(nextWriteSize(), bytes.length - written)), 0);
      written += taken;
      idleTurns = this.read(nextReadSize()) > 0 || taken > 0 ? 0 : idleTurns + 1;
      if (idleTurns > 100_000) throw new Error('the decoder makes no progress');
    }
    return written;
  }

  /** Decodes `bytes` as all of the input. `unused` is what followed the end mark, whether or not the decoder took it. */
  receiveAll(bytes, sizes) {
    const { decoder } = this;
    const written = this.receive(bytes, sizes);
    const isFinished = decoder.finished();
    if (!isFinished && decoder.finish() === 0) this.receive(Buffer.alloc(0), sizes);
    return {
      messages: this.messages,
      partial: Buffer.concat(this.chunks),
      errno: decoder.errno(),
      error: decoder.errorMessage(),
      unused: isFinished ? Buffer.concat([decoder.unusedInput(), bytes.subarray(written)]) : undefined,
    };
  }
}

const decodeStream = (bytes, options, sizes) => new Receiver(options).receiveAll(bytes, sizes);

module.exports = { dataOf, decodeStream, encodeParts, encodeStream, Receiver, sendMessage, stored };
