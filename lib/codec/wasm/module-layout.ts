// Describes a compiled module to the code that runs it. The compiler stores this as JSON in a custom section, so that
// the module alone is enough, also on a worker.

export const LAYOUT_SECTION = 'layout';

export interface ModuleLayout {
  /** The first address after the module's own arrays and structs. */
  readonly heapStart: number;
  /** The exported arrays and functions, by name. */
  readonly arrays: Record<string, ArrayLayout>;
  readonly functions: Record<string, FunctionLayout>;
  readonly structs: readonly StructLayout[];
}

export interface ArrayLayout {
  readonly type: 'Uint8Array' | 'Uint16Array' | 'Int32Array';
  readonly address: number;
  readonly length: number;
}

export interface FunctionLayout {
  /** Its name among the instance's exports, which is never shortened. */
  readonly exportName: string;
  /** For an object, the entry is the index of its struct. */
  readonly parameters: readonly ('number' | 'array' | number)[];
  readonly result: 'void' | 'number' | 'boolean';
}

/** The copy in memory of an object's fields, one int32 for each. A class shares its struct with its subclasses. */
export interface StructLayout {
  readonly address: number;
  readonly fields: readonly FieldLayout[];
}

export interface FieldLayout {
  readonly name: string;
  readonly kind: 'number' | 'boolean' | 'array' | 'object' | 'list';
  /** Whether compiled code assigns to the field, so that it must be copied back. */
  isAssigned?: true;
  /** For an object or a list of objects, the index of their struct. */
  struct?: number;
  /** For a list, the address of each item. */
  items?: readonly number[];
}

/** An exported function. Only the fuzzer's checking build has `handleOf`, since it needs each array's length too. */
export interface RawFunction {
  (...args: number[]): number;
  readonly handleOf?: (array: ArrayBufferView) => number;
}

/** Tells whether this build has shortened the names of internal members, as those for pages and workers have. */
class NameProbe {
  readonly longName = 0;
}

/** Returns the layout that the compiler has stored in a module. There a name may be written `long|short`. */
export function readLayout(module: WebAssembly.Module): ModuleLayout {
  const [section] = WebAssembly.Module.customSections(module, LAYOUT_SECTION);
  const hasShortNames = Object.keys(new NameProbe())[0].length <= 2;
  const text = String.fromCharCode(...new Uint8Array(section)).replace(/(\w+)\|(\w+)/g, hasShortNames ? '$2' : '$1');
  return JSON.parse(text) as ModuleLayout;
}
