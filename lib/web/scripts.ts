// Each direction has its own script for workers, which a bundler that splits code leaves out until it is needed. Where
// the package is not made for a bundler, the build replaces this file with one that has a single function for both.

export const loadDecoderScript = async () => (await import('./decoder-script.js')).script;
export const loadEncoderScript = async () => (await import('./encoder-script.js')).script;
