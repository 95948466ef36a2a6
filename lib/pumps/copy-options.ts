/** A plain object with all that can be read of the options, be it inherited or from a getter. */
export function copyOptions<Options extends object>(options: Options | undefined): Options {
  const copy: Record<string, unknown> = {};
  // The last prototype is some realm's Object.prototype.
  for (let owner: unknown = options; owner && (owner === options || Object.getPrototypeOf(owner));) {
    for (const name of Object.getOwnPropertyNames(owner)) {
      try {
        if (name !== 'constructor') copy[name] = (options as Record<string, unknown>)[name];
      } catch {
        // The object may have other uses, and this getter be no option.
      }
    }
    owner = Object.getPrototypeOf(owner);
  }
  return copy as Options;
}
