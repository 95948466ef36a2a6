// Compiles a subset of TypeScript to WebAssembly. docs/architecture.md states the subset.
export { compileChecking } from './checking-build.js';
export { translateModule } from './module.js';
export { optimize } from './optimize.js';
export { Source } from './source.js';
