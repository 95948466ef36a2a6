// Makes the library's kernels run the checking build. It has the released build's layout, so each kernel gets an
// instance of both on its one memory, and the fuzzer can choose between them from one run of a case to the next.
const path = require('node:path');
const { buildSync } = require('esbuild');
const { CheckingModule } = require('./checking-module');

/** Node 20 cannot import TypeScript, and bounds.ts needs the codec's `const enum`s. */
function loadBounds() {
  const options = { bundle: true, format: 'cjs', write: false };
  const [{ text }] = buildSync({ ...options, entryPoints: [path.join(__dirname, 'bounds.ts')] }).outputFiles;
  const module = {};
  new Function('module', text)(module);
  return module.exports;
}

/**
 * Compiles the checking build, and replaces `WebAssembly.Instance` for the rest of the process. Returns an object with:
 *   isChecking    whether calls go to the checking build, which the caller may set
 *   checkedCalls  how many have gone there
 *   traps         the message of each trap in either build, since the library catches them
 */
async function installCheckingKernels(bounds = loadBounds()) {
  const { buildCheckingModules } = await import('../../scripts/wasm.mjs');
  const builds = Object.entries(await buildCheckingModules());
  const modules = new Map(
    builds.map(([name, build]) => [JSON.stringify(build.layout), new CheckingModule(build, bounds[name])]),
  );
  const kernels = { isChecking: true, checkedCalls: 0, traps: [] };

  const recordingTraps =
    (work) =>
    (...args) => {
      try {
        return work(...args);
      } catch (error) {
        kernels.traps.push(error.message);
        throw error;
      }
    };

  function either(checking, released) {
    const call = recordingTraps((...args) => {
      if (kernels.isChecking) kernels.checkedCalls++;
      return (kernels.isChecking ? checking : released)(...args);
    });
    return Object.assign(call, {
      handleOf: (array) => (kernels.isChecking ? checking.handleOf(array) : array.byteOffset),
    });
  }

  // If this throws, the library stays in JavaScript without a word.
  const instantiateChecking = recordingTraps((layout, memory) => {
    // The released layout also has the short names.
    const module = modules.get(String(Buffer.from(layout)).replace(/\|\w+/g, ''));
    if (!module) throw new Error('the built package has another layout than the checking build');
    return module.instantiate(memory);
  });

  WebAssembly.Instance = new Proxy(WebAssembly.Instance, {
    construct(Instance, [module, imports]) {
      const instance = new Instance(module, imports);
      const [layout] = WebAssembly.Module.customSections(module, 'layout');
      if (!layout) return instance;
      const checking = Object.entries(instantiateChecking(layout, imports.env.memory));
      return {
        exports: Object.fromEntries(checking.map(([name, raw]) => [name, either(raw, instance.exports[name])])),
      };
    },
  });
  return kernels;
}

module.exports = { installCheckingKernels };
