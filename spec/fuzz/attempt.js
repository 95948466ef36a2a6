const { Errno, LzipError } = require('lzlib-ts');

/**
 * Returns `{ errno, value }` if `work` returns, and otherwise `{ errno, message }`. A RangeError that matches `refusal`
 * counts as `BadArgument`. Any other error but a LzipError is a fault of the library, and so also has a `problem`.
 */
function attempt(work, refusal) {
  try {
    return { errno: Errno.Ok, value: work() };
  } catch (error) {
    const { name, message } = error;
    if (name === 'RangeError' && refusal?.test(message)) return { errno: Errno.BadArgument, message };
    if (error instanceof LzipError && error.errno !== Errno.LibraryError) return { errno: error.errno, message };
    return { errno: Errno.LibraryError, message, problem: `${name}: ${message}` };
  }
}

module.exports = { attempt };
