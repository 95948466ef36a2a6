// What the server and the page agree on, beside the preset that the page fetches.

/** The options for both ends of both directions. An encoder passes over `maxMessageSize`. */
export const optionsFor = (preset) => ({ preset, maxMessageSize: 1 << 20 });

/** The close code for a page whose fingerprint is not the server's, as after a release. */
export const STALE = 4000;
