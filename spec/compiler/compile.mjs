// Prints the module of each file that is named, as JSON, or with `--checking` its checking build. Jest cannot load
// binaryen, so this runs in its own process.
import { parseArgs } from 'node:util';
import { loadCompiler } from '../../scripts/wasm.mjs';

const { compileChecking, optimize, Source, translateModule } = await loadCompiler();
const { values, positionals: files } = parseArgs({
  options: { checking: { type: 'boolean' } },
  allowPositionals: true,
});
const source = new Source(files);
const compile = (file) =>
  values.checking ? compileChecking(source, file) : optimize(translateModule(source, file), true).bytes;
const asBase64 = (_, value) => (value instanceof Uint8Array ? Buffer.from(value).toString('base64') : value);
console.log(JSON.stringify(files.map(compile), asBase64));
