// Runs a module's checking build, which scripts/compiler/checking-build.ts makes. It keeps the table of bounds.

/** An entry of the table, in int32 words. See `CHECKER` in scripts/compiler/bounds-checks.ts. */
const [ADDRESS, START, END, ENTRY_SIZE] = [0, 1, 2, 3];

class CheckingModule {
  /**
   * `setBounds(call)` runs before each call of an export, and may narrow the bounds of its arrays. An empty constant
   * array has no bounds but those that it gets there. bounds.ts describes `call`.
   */
  constructor(build, setBounds = () => {}) {
    const table = new WebAssembly.Memory({ initial: 1 });
    const fail = (site, index) => {
      throw new WebAssembly.RuntimeError(`index ${index} is out of bounds at ${build.sites[site]}`);
    };
    this.build = build;
    this.setBounds = setBounds;
    this.module = new WebAssembly.Module(build.bytes);
    this.checker = new WebAssembly.Instance(new WebAssembly.Module(build.checker), { env: { table, fail } }).exports;
    // No call runs inside another, so all instances can share the table.
    this.table = new Int32Array(table.buffer);
    this.lastHandle = build.arrays.length;
  }

  /** Returns the exports of a new instance. They take an array as the number that their `handleOf` gives for it. */
  instantiate(memory) {
    const { exports } = new WebAssembly.Instance(this.module, { env: { memory }, checker: this.checker });
    const words = new Int32Array(memory.buffer);
    const handleOf = (array) => this.setEntry(++this.lastHandle, array.byteOffset, 0, array.byteLength);
    const wrap = (name) => Object.assign((...args) => this.call(exports, name, args, words), { handleOf });
    return Object.fromEntries(Object.keys(exports).map((name) => [name, wrap(name)]));
  }

  call(exports, name, args, words) {
    const { arrays, parameters, layout } = this.build;
    try {
      arrays.forEach(({ address, size }, index) => this.setEntry(index + 1, address, 0, size));
      this.setBounds({
        name,
        args: Object.fromEntries(parameters[name].map((parameter, index) => [parameter, args[index]])),
        element: (array, index) => words[(this.arrayNamed(array).address >> 2) + index],
        fields: (field) => fieldsOfStructWith(field, layout, words),
        narrow: (array, start, end) => this.narrowConstant(array, start, end, words.byteLength),
        narrowPassed: (handle, start, end) => this.narrow(handle, start, end),
      });
      return exports[name](...args);
    } finally {
      this.lastHandle = arrays.length;
    }
  }

  arrayNamed(name) {
    const array = this.build.arrays.find((array) => array.name === name);
    if (!array) throw new Error(`compiled code uses no constant array named ${name}`);
    return array;
  }

  /** Also narrows the views that start at the same byte of the same buffer. */
  narrowConstant(name, start, end, memorySize) {
    const named = this.arrayNamed(name);
    this.build.arrays.forEach(({ buffer, address, size }, index) => {
      if (buffer !== named.buffer || address !== named.address) return;
      if (size === 0) this.setEntry(index + 1, address, 0, memorySize - address);
      this.narrow(index + 1, start, end);
    });
  }

  narrow(handle, start, end) {
    const [address, , size] = this.table.subarray(handle * ENTRY_SIZE);
    this.setEntry(handle, address, Math.max(start, 0), Math.max(Math.min(end, size), 0));
  }

  setEntry(handle, address, start, end) {
    const entry = handle * ENTRY_SIZE;
    this.table[entry + ADDRESS] = address;
    this.table[entry + START] = start;
    this.table[entry + END] = end;
    return handle;
  }
}

/** Returns the values in the struct that has a field of this name. */
function fieldsOfStructWith(name, { structs }, words) {
  const struct = structs.find(({ fields }) => fields.some((field) => field.name === name));
  if (!struct) throw new Error(`compiled code uses no field named ${name}`);
  return Object.fromEntries(struct.fields.map((field, index) => [field.name, words[(struct.address >> 2) + index]]));
}

module.exports = { CheckingModule };
