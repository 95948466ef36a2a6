// Members made symbol by symbol, for what no encoder would write.
const { createMemberHeader } = require('../../lib/lzip/header');
const { ByteQueue } = require('../../lib/codec/byte-queue');
const range = require('../../lib/codec/encode/range-encoder');
const symbols = require('../../lib/codec/encode/symbols');

/** A header for a 4 KiB dictionary, `count` literal zeros, one more symbol, and padding. */
function craft(count, encodeLast) {
  const output = new ByteQueue();
  output.append(createMemberHeader(4096));
  range.encoderWorkspace.enter(new Uint8Array(range.modelState.length));
  range.resetEncoderModel();
  range.initRangeEncoder();
  for (let index = 0; index < count; index++) symbols.encodeLiteral(new Uint8Array(1), 0, 0, index & 3);
  encodeLast(count & 3);
  range.flushRangeEncoder();
  range.drainPendingBytes(range.pendingBytes, range.encoderRegisters[range.EncoderRegister.PendingBytes], output);
  return Buffer.concat([output.peek(Infinity), Buffer.alloc(40)]);
}

module.exports = {
  withMatch: (count, distance) => craft(count, (state) => symbols.encodeMatch(distance, 5, state)),
  withRep: (count) => craft(count, (state) => symbols.encodeRep(0, 5, state)),
  withMarker: (count, length) => craft(count, (state) => symbols.encodeMarker(length, state)),
};
