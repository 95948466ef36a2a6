// WebAssembly is off by default in bundles. A page's Content Security Policy reports an attempt to compile even if the
// error is caught, so no attempt is made unless the application asks for it. In the build for Node, Bun and Deno,
// `default-on.ts` replaces this file.

export function defaultDecoderPool(): null {
  return null;
}

export function defaultEncoderPool(): null {
  return null;
}
