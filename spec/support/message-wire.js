// Message streams made by the polling encoder, as input for the Node and web streams.
const { MessageStreamEncoder } = require('lzlib-ts');
const { readAll } = require('./drive');

/** Gives the bytes of each message, the first with the header, and then those of the end mark. */
function wireParts(messages, options) {
  const encoder = new MessageStreamEncoder(options);
  const parts = messages.map((message) => {
    const [bytes, chunks] = [Buffer.from(message), []];
    for (let written = 0; written < bytes.length; chunks.push(readAll(encoder)))
      written += encoder.write(bytes, written);
    encoder.endMessage();
    return Buffer.concat([...chunks, readAll(encoder)]);
  });
  encoder.finish();
  parts.push(readAll(encoder));
  encoder.close();
  return parts;
}

const wireOf = (messages, options) => Buffer.concat(wireParts(messages, options));

/** Turns messages into strings, byte for byte, so that lists of them compare quickly whatever their class. */
const asStrings = (messages) => messages.map((message) => Buffer.from(message).toString('latin1'));

module.exports = { asStrings, wireOf, wireParts };
