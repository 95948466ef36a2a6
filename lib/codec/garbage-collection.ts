/** V8 collects once 64 MiB of buffers have been allocated. This one's pages are never touched. */
const BAIT_SIZE = 128 << 20;

/** A minifier would drop an allocation that is stored nowhere. */
const bait: { buffer: ArrayBuffer | null } = { buffer: null };

/** Prompts the garbage collector, for memory that it does not see, or would not look for in an idle process. */
export function promptGarbageCollection(): void {
  try {
    bait.buffer = new ArrayBuffer(BAIT_SIZE);
  } catch {
    // To fail, it has just collected all that it could.
  }
  bait.buffer = null;
}

/** The part of `FinalizationRegistry` that is used here. */
export interface Registry<Token> {
  register(target: object, token: Token, key?: object): void;
  unregister(key: object): void;
}

/** The part of `WeakRef` that is used here. */
export interface Reference<Target> {
  deref(): Target | undefined;
}

/** Both are newer than the JavaScript that the library needs. Older React Native and workerd lack them. */
const host = globalThis as {
  FinalizationRegistry?: new <Token>(onCollected: (token: Token) => void) => Registry<Token>;
  WeakRef?: new <Target extends object>(target: Target) => Reference<Target>;
};

/** Returns a `FinalizationRegistry`, or undefined where the host has none. */
export function createRegistry<Token>(onCollected: (token: Token) => void): Registry<Token> | undefined {
  return host.FinalizationRegistry && new host.FinalizationRegistry(onCollected);
}

/** Returns a weak reference, or a strong one where the host has no other kind. */
export function weakReference<Target extends object>(target: Target): Reference<Target> {
  return host.WeakRef ? new host.WeakRef(target) : { deref: () => target };
}
