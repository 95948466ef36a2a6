/** The exports of a package that the project does not depend on, or null if it is not installed. */
async function loadOptional(name) {
  try {
    const { default: main, ...named } = await import(require.resolve(name));
    return { ...main, ...named };
  } catch {
    return null;
  }
}

module.exports = { loadOptional };
