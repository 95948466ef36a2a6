// A library that imports one format alone. Its declarations must name its inferred types without the root entry.
import * as xz from 'lzlib-ts/xz';

export const lastError = (decoder: xz.Decoder) => decoder.errno();
export const optionsOf = (options?: xz.DecoderOptions) => options;
export const readerArguments = (...[source, options]: Parameters<typeof xz.openReader>) => ({ source, options });
