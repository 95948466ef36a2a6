/** A plain object with all that can be read of the options, be it inherited or from a getter. */
export function copyOptions<Options extends object>(options: Options | undefined): Options {
  const copy: Record<string, unknown> = {};
  // The last prototype is some realm's Object.prototype.
  for (let owner: unknown = options; owner && (owner === options || Object.getPrototypeOf(owner));) {
    for (const name of Object.getOwnPropertyNames(owner)) {
      if (name !== 'constructor') copy[name] = (options as Record<string, unknown>)[name];
    }
    owner = Object.getPrototypeOf(owner);
  }
  return copy as Options;
}
