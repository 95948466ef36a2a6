// What the server and the page agree on.

/** A few typical messages, so that even the first real one has something to match. */
const preset = [
  { type: 'said', name: 'guest', text: 'Hello, everyone!', time: '2026-01-01T12:00:00.000Z' },
  { type: 'say', name: 'guest', text: 'Hello, everyone!' },
]
  .map((message) => JSON.stringify(message))
  .join('');

/** The options for both ends of both directions. An encoder passes over `maxMessageSize`. */
export const options = { preset, maxMessageSize: 1 << 20 };
