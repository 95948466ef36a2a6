/**
 * V8 starts a collection once 64 MiB of buffers have been allocated, so a buffer of this size triggers one. Its pages
 * are never touched, so it takes no physical memory.
 */
const TRIGGER_SIZE = 128 << 20;

/** Holds the buffer for a moment, since a minifier would drop an allocation that is stored nowhere. */
const trigger: { buffer: ArrayBuffer | null } = { buffer: null };

/**
 * Prompts a garbage collection. This frees memory that the collector does not account for, or that it would not get
 * around to in an idle process.
 */
export function promptGarbageCollection(): void {
  try {
    trigger.buffer = new ArrayBuffer(TRIGGER_SIZE);
  } catch {
    // An allocation fails only after the collector has freed all that it could, so the aim is met anyway.
  }
  trigger.buffer = null;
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

/** Both classes are newer than the ES2020 that the library requires. Older React Native and workerd lack them. */
const host = globalThis as {
  FinalizationRegistry?: new <Token>(onCollected: (token: Token) => void) => Registry<Token>;
  WeakRef?: new <Target extends object>(target: Target) => Reference<Target>;
};

/** Returns a `FinalizationRegistry`, or undefined where the host has none. */
export function createRegistry<Token>(onCollected: (token: Token) => void): Registry<Token> | undefined {
  return host.FinalizationRegistry && new host.FinalizationRegistry(onCollected);
}

/** Returns a weak reference, or a strong one where the host has no `WeakRef`. */
export function weakReference<Target extends object>(target: Target): Reference<Target> {
  return host.WeakRef ? new host.WeakRef(target) : { deref: () => target };
}
