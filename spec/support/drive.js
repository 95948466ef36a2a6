// Polling loops that drive our coders and C lzlib's alike.
const { min } = Math;
const buffer = Buffer.alloc(1 << 16);

/** Gives a function that goes round the given sizes. */
function cycle(sizes) {
  let turn = 0;
  return () => sizes[turn++ % sizes.length];
}

/** Reads until a read gives nothing and no work is left. */
function readAll(coder, size = buffer.length) {
  const chunks = [];
  for (;;) {
    const count = coder.read(buffer, 0, size);
    if (count > 0) chunks.push(Buffer.from(buffer.subarray(0, count)));
    else if (count < 0 || !coder.hasWork?.()) return Buffer.concat(chunks);
  }
}

/** Runs `input` through a coder to its end or to an error, restarting members, and closes it. */
function drive(coder, input, { writeSizes = [1 << 16], readSizes = [1 << 16] } = {}) {
  const nextWriteSize = cycle(writeSizes);
  const nextReadSize = cycle(readSizes);
  const chunks = [];
  const members = [];
  let written = 0;
  for (let idleTurns = 0; ;) {
    const taken =
      written < input.length ? coder.write(input, written, min(nextWriteSize(), input.length - written)) : 0;
    if (taken > 0) written += taken;
    if (written === input.length) coder.finish();
    const count = coder.read(buffer, 0, nextReadSize());
    if (count < 0) break;
    if (count > 0) chunks.push(Buffer.from(buffer.subarray(0, count)));
    if (coder.memberFinished()) {
      members.push({ dataSize: coder.dataPosition(), memberSize: coder.memberPosition(), crc: coder.dataCrc?.() });
    }
    // C lzlib calls an empty input finished until a read has looked at it.
    if (coder.finished()) break;
    if (coder.memberFinished()) coder.restartMember?.();
    idleTurns = taken > 0 || count > 0 ? 0 : idleTurns + 1;
    if (idleTurns > 100_000) throw new Error('the coder makes no progress');
  }
  const result = {
    output: Buffer.concat(chunks),
    members,
    errno: coder.errno(),
    message: coder.errorMessage(),
    memberPosition: coder.memberPosition(),
    totalIn: coder.totalInSize(),
    totalOut: coder.totalOutSize(),
  };
  coder.close();
  return result;
}

/** Writes and flushes a message, restarting members as needed, and gives the bytes to send. */
function flushMessage(encoder, message, readSize) {
  const chunks = [];
  const goal = encoder.totalInSize() + message.length;
  let written = 0;
  do {
    if (encoder.memberFinished()) encoder.restartMember();
    written += encoder.write(message, written);
    if (written === message.length) encoder.syncFlush();
    chunks.push(readAll(encoder, readSize));
  } while (encoder.totalInSize() < goal);
  return Buffer.concat(chunks);
}

/** Gives what a decoder makes of `bytes`, with no `finish`. */
function receive(decoder, bytes, readSize) {
  const chunks = [];
  for (let written = 0; ;) {
    const taken = decoder.write(bytes, written);
    written += taken;
    const before = decoder.totalInSize();
    chunks.push(readAll(decoder, readSize));
    if (taken < 0 || (written === bytes.length && decoder.totalInSize() === before)) return Buffer.concat(chunks);
  }
}

/** A whole stream with a flush after each message. */
function flushedStream(encoder, messages) {
  const flushed = messages.map((message) => flushMessage(encoder, message));
  return Buffer.concat([...flushed, drive(encoder, Buffer.alloc(0)).output]);
}

function split(bytes, size) {
  return Array.from({ length: Math.ceil(bytes.length / size) }, (_, index) =>
    bytes.subarray(index * size, (index + 1) * size),
  );
}

module.exports = { cycle, drive, flushedStream, flushMessage, readAll, receive, split };
