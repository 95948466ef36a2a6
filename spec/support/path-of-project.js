require('./paths').choosePath(globalThis.IS_WASM);
