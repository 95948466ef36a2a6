// Prints the module of each file that is named, as JSON. Jest cannot load binaryen, so this runs in its own process.
import { loadCompiler } from '../../scripts/wasm.mjs';

const { optimize, Source, translateModule } = await loadCompiler();
const files = process.argv.slice(2);
const source = new Source(files);
const compile = (file) => Buffer.from(optimize(translateModule(source, file), true).bytes).toString('base64');
console.log(JSON.stringify(files.map(compile)));
