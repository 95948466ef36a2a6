/** Returns a plain object with every readable property of `options`, including inherited ones and those of getters. */
export function copyOptions<Options extends object>(options: Options | undefined): Options {
  const copy: Record<string, unknown> = {};
  // The loop stops before the last prototype in the chain, which is the `Object.prototype` of some realm.
  const isSource = (owner: unknown) => owner && (owner === options || Object.getPrototypeOf(owner) !== null);
  for (let owner: unknown = options; isSource(owner); owner = Object.getPrototypeOf(owner)) {
    for (const name of Object.getOwnPropertyNames(owner)) {
      try {
        if (name !== 'constructor') copy[name] = (options as Record<string, unknown>)[name];
      } catch {
        // The caller's object may serve other purposes too, so a getter that throws need not be an option.
      }
    }
  }
  return copy as Options;
}
