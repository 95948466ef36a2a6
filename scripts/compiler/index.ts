// Compiles a subset of TypeScript to WebAssembly. docs/architecture.md states the subset.
export { translateModule } from './module.js';
export { optimize } from './optimize.js';
export { Source } from './source.js';
