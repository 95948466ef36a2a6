// A reader of message streams that follows the format's text, and shares nothing with the library. It is slow.
const { contentOf, crcOf, isTrained, PlainFrameReader } = require('./plain-frames');
const { crc64 } = require('./xz');

const PIECE_SIZE = 16_384;
const [END_TAG, STORED_TAG, EMPTY_PAYLOAD_TAG] = [1, 2, 3];

/** The CRC-64 is computed bit by bit, so each preset's is kept. */
const hashes = new WeakMap();

function hashOf(preset) {
  if (!hashes.has(preset)) hashes.set(preset, crc64(preset).subarray(0, 6));
  return hashes.get(preset);
}

function check(condition, problem) {
  if (!condition) throw new Error(problem);
}

class PlainStreamReader {
  constructor(stream) {
    Object.assign(this, { stream: Buffer.from(stream), next: 0, pieces: [] });
  }

  bytes(count) {
    check(this.next + count <= this.stream.length, 'cut off');
    return this.stream.subarray(this.next, (this.next += count));
  }

  number() {
    for (let value = 0, weight = 1; ; weight *= 128) {
      const [byte] = this.bytes(1);
      check(weight < 2 ** 49 && (byte > 0 || weight === 1), 'a number has too many bytes');
      value += (byte % 128) * weight;
      if (byte < 128) return value;
    }
  }

  header({ preset = [], maxDictionarySize = Infinity, isLenient }) {
    check(this.bytes(4).toString('hex') === 'fc006c6d', 'a wrong magic');
    const [version, flags] = this.bytes(2);
    check(version === 1 && flags < 4, 'an unknown version or flag');
    const dictionarySize = this.bytes(4).readUInt32LE();
    check(dictionarySize >= 2 ** 12 && dictionarySize <= 2 ** 29, 'a bad dictionary size');
    const hash = this.bytes(flags >= 2 ? 6 : 0);
    check(preset.length > 0 ? hash.equals(hashOf(preset)) : hash.length === 0, 'another preset');
    check(dictionarySize <= maxDictionarySize, 'the dictionary is too large');
    check(!isTrained(preset) || contentOf(preset).length <= dictionarySize, 'the preset is over the dictionary size');
    this.hasChecksum = flags % 2 === 1;
    this.frames = new PlainFrameReader({ preset, dictionarySize, isLenient });
  }

  /** Returns the next message, or null at the end mark. */
  message() {
    const parts = [];
    for (;;) {
      const tag = this.number();
      check(tag > 0, 'a tag of 0');
      if (tag === END_TAG) {
        check(this.bytes(3).toString('hex') === '656e64' && parts.length === 0, 'a bad end mark');
        return null;
      }
      const isStored = tag === STORED_TAG;
      const sizeField = this.number();
      check(sizeField <= PIECE_SIZE + 1, 'a piece is too large');
      const [isLast, size] = [sizeField <= PIECE_SIZE, Math.min(sizeField, PIECE_SIZE)];
      const crc = isLast && this.hasChecksum ? this.bytes(4).readUInt32LE() : null;
      check(size > 0 || (isStored && parts.length === 0), 'an empty piece');
      check(parts.length === 0 || isStored === this.pieces.at(-1).isStored, 'stored and compressed pieces are mixed');
      const payloadSize = isStored ? size : tag - EMPTY_PAYLOAD_TAG;
      check(payloadSize <= 16 * size, 'a payload is too large');
      const payload = this.bytes(payloadSize);
      parts.push(isStored ? payload : this.frames.readSymbols(payload, size));
      this.pieces.push({ isStored, size, payloadSize });
      if (!isLast) continue;
      const message = Buffer.concat(parts);
      check(crc === null || crc === crcOf(message), 'a wrong checksum');
      return message;
    }
  }
}

/**
 * Returns a stream's whole `messages` and their `pieces`, and then either the `unused` bytes after its end mark or the
 * `problem` that stopped the reader. Unless it `isLenient`, as a decoder is, it also holds payloads to the shortest ending.
 */
function readPlainStream(stream, options = {}) {
  const reader = new PlainStreamReader(stream);
  const result = { messages: [], pieces: reader.pieces };
  try {
    reader.header(options);
    for (let message; (message = reader.message());) {
      check(message.length <= (options.maxMessageSize ?? Infinity), 'a message is too large');
      result.messages.push(message);
    }
    return { ...result, unused: reader.stream.subarray(reader.next) };
  } catch (error) {
    return { ...result, problem: error.message };
  }
}

module.exports = { PIECE_SIZE, readPlainStream };
