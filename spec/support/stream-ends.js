// One way to drive a Node stream and a pair of web streams, so that a spec can run on both.
const { finished } = require('node:stream/promises');

/**
 * `write` and `end` return promises that may be ignored. `read` gives the next chunk, or undefined at the end. `leave`
 * stops reading, as `break` does. `readToEnd` gives the remaining chunks, and the error that followed them, if any.
 */
function endsOf(stream) {
  const isWeb = !stream.pipe;
  const writer = isWeb ? stream.writable.getWriter() : stream.on('error', () => {});
  const iterator = (isWeb ? stream.readable : stream)[Symbol.asyncIterator]();
  const ignorable = (promise) => (promise.catch(() => {}), promise);
  const writeToNode = (chunk) =>
    new Promise((resolve, reject) => stream.write(chunk, (error) => (error ? reject(error) : resolve())));
  const read = async () => (await iterator.next()).value;
  return {
    write: (chunk) => ignorable(isWeb ? writer.write(chunk) : writeToNode(chunk)),
    end: () => ignorable(isWeb ? writer.close() : finished(stream.end(), { readable: false })),
    read,
    leave: () => iterator.return(),
    async readToEnd() {
      const chunks = [];
      try {
        for (let chunk; (chunk = await read());) chunks.push(chunk);
        return { chunks };
      } catch (error) {
        return { chunks, error };
      }
    },
    unusedInput: () => stream.unusedInput(),
  };
}

/** Writes all the chunks at once, ends the input, and gives what `readToEnd` does. */
function runThrough(stream, chunks) {
  const ends = endsOf(stream);
  for (const chunk of chunks) ends.write(chunk);
  ends.end();
  return ends.readToEnd();
}

/** All that a Node stream has buffered. In later releases of Node, `read()` gives only the first chunk. */
const readBuffered = (stream) => stream.read(stream.readableLength);

/** Waits until `measure` has given the same value for 30 turns of the event loop, and gives that value. */
async function whenStill(measure) {
  let value = measure();
  for (let stillTurns = 0; stillTurns < 30; stillTurns++) {
    await new Promise((resolve) => setImmediate(resolve));
    if (measure() !== value) [value, stillTurns] = [measure(), 0];
  }
  return value;
}

module.exports = { endsOf, readBuffered, runThrough, whenStill };
