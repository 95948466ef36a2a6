declare global {
  // Only TypeScript's newest libraries declare this symbol. Repeating it lets the types work with the older ones too.
  interface SymbolConstructor {
    readonly dispose: unique symbol;
  }
}

/** Where the host has no `Symbol.dispose`, esbuild and Babel compile `using` to look for the registered symbol. */
const DISPOSE: typeof Symbol.dispose = Symbol.dispose ?? Symbol.for('Symbol.dispose');

/** The base class of every coder, which lets a `using` declaration close it. */
export abstract class Closable {
  /** Calls `close`. A `using` declaration calls this at the end of its block. */
  [DISPOSE](this: { close(): unknown }): void {
    this.close();
  }
}
