// Samples of saved states, and a reader and writer of them that follow docs/message-formats.md.
const { gzipSync } = require('node:zlib');
const lzlib = require('lzlib-ts');
const { concat } = require('./data');
const { flushMessage, receive } = require('./drive');
const { sendMessage } = require('./drive-messages');

const MAGIC = Buffer.from('fe737461746500ff', 'hex');
const FIELDS = `version kind checksum independent presetId dictionarySize nextPart memberVersion finishing sawMember
  memberEnded needsInput hasShortMessages dataCrc totalData totalCompressed memberData memberCompressed unread inputSize
  hasLzma lc lp pb state position range code rep0 rep1 rep2 rep3 historySize`.split(/\s+/);
const HEADER_SIZE = MAGIC.length + 8 * FIELDS.length;

/** A gzip file ends with the CRC-32 of its data, and then the size. */
const withCrc = (bytes) => concat(bytes, gzipSync(bytes, { level: 0 }).subarray(-8, -4));

/** Returns a state's fields, and its `probabilities`, `history` and `input` as bytes. */
function readState(state) {
  const bytes = Buffer.from(state);
  const fields = Object.fromEntries(FIELDS.map((name, at) => [name, Number(bytes.readBigUInt64LE(8 + 8 * at))]));
  const inputStart = bytes.length - 4 - fields.inputSize;
  const historyStart = inputStart - fields.historySize;
  const [probabilities, history] = [
    bytes.subarray(HEADER_SIZE, historyStart),
    bytes.subarray(historyStart, inputStart),
  ];
  return { ...fields, probabilities, history, input: bytes.subarray(inputStart, -4) };
}

/** Returns a state with some of those parts replaced, and a right CRC. Sizes that are not given follow the parts. */
function changeState(state, changes) {
  const parts = { ...readState(state), ...changes };
  const fields = { ...parts, historySize: parts.history.length, inputSize: parts.input.length, ...changes };
  const header = Buffer.alloc(HEADER_SIZE, MAGIC);
  FIELDS.forEach((name, at) => header.writeBigUInt64LE(BigInt(fields[name]), 8 + 8 * at));
  return withCrc(concat(header, parts.probabilities, parts.history, parts.input));
}

const COUNTERS =
  `errno errorMessage writeSize hasWork finished memberFinished messageFinished dataPosition memberPosition
  totalInSize totalOutSize dataCrc memberVersion dictionarySize`.split(/\s+/);

/** Returns all that a coder tells without coding. */
const countersOf = (coder) =>
  Object.fromEntries(COUNTERS.map((name) => [name, typeof coder[name] === 'function' ? coder[name]() : coder[name]]));

/** Looks inside a coder, since no public call tells this. */
function isHibernating({ engine, state }) {
  const { lzma } = engine ?? state.codec.engine ?? state.codec;
  return lzma.hibernation !== null;
}

const encodeFrame = (encoder, message) => Buffer.from(encoder.encode(message));
const decodeFrame = (decoder, frame) => Buffer.from(decoder.decode(frame));
/** For each pair of classes: their names here, their options, and how each end codes one message. */
const PAIRS = [
  ['compact encoder', 'compact decoder', 'Message', {}, encodeFrame, decodeFrame],
  ['lzlib encoder', 'lzlib decoder', 'Message', { frames: 'lzlib' }, encodeFrame, decodeFrame],
  ['stream encoder', 'stream decoder', 'MessageStream', {}, sendMessage, receive],
  ['Encoder', 'Decoder', '', {}, flushMessage, receive],
];

/**
 * Describes each kind of coder that can be saved. `create` returns a new one, `code` gives it one input, and `use` makes
 * it code all of `messages`, after which it has that `state`. `peer` describes the other end.
 */
function savedCoders(messages, commonOptions) {
  return PAIRS.flatMap(([encoderName, decoderName, prefix, options, encode, decode]) => {
    function describe(name, suffix, code, inputs) {
      const create = () => new lzlib[prefix + suffix]({ ...options, ...commonOptions });
      const use = (coder) => (inputs.forEach((input) => code(coder, input)), coder);
      const coder = create();
      const outputs = inputs.map((input) => code(coder, input));
      return { name, isEncoder: suffix === 'Encoder', create, code, use, outputs, state: lzlib.saveState(coder) };
    }
    const encoder = describe(encoderName, 'Encoder', encode, messages);
    const decoder = describe(decoderName, 'Decoder', decode, encoder.outputs);
    return [
      { ...encoder, peer: decoder },
      { ...decoder, peer: encoder },
    ];
  });
}

module.exports = { changeState, countersOf, FIELDS, HEADER_SIZE, isHibernating, readState, savedCoders };
