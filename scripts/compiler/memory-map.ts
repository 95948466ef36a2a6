// Assigns the fixed addresses: of the modules' constant arrays, and of the structs that mirror objects.
import type ts from 'typescript';
import type { FieldLayout, StructLayout } from '../../lib/codec/wasm/module-layout.js';
import { refuse } from './source.js';
import type { ValueType } from './values.js';

/** Every struct has room for this many bytes, so that an address can be assigned before all fields are known. */
export const STRUCT_SIZE = 128;
/** A list has room for this many objects. */
const LIST_CAPACITY = 8;
const CACHE_LINE = 64;

/** Stands in the code for the address at which the heap starts, until that is known. */
export const HEAP_START = '<heap start>';

interface Struct extends StructLayout {
  readonly fields: FieldLayout[];
}

export class MemoryMap {
  /** The first address that has not been assigned. */
  end = 0;
  private readonly buffers = new Map<ArrayBufferLike, number>();
  private readonly structs = new Map<ts.Symbol, Struct>();

  /** Returns the address of a module's array. Views of one buffer overlap here too, and an empty one is the heap. */
  addressOf({ buffer, byteOffset }: ArrayBufferView): number | typeof HEAP_START {
    if (buffer.byteLength === 0) return HEAP_START;
    if (!this.buffers.has(buffer)) this.buffers.set(buffer, this.allocate(buffer.byteLength));
    return this.buffers.get(buffer)! + byteOffset;
  }

  /** Returns the struct that a class shares with its subclasses. */
  structOf(family: ts.Symbol): Struct {
    if (!this.structs.has(family)) this.structs.set(family, { address: this.allocate(STRUCT_SIZE), fields: [] });
    return this.structs.get(family)!;
  }

  /** Returns a struct's index in `structLayouts`. */
  indexOf(family: ts.Symbol): number {
    this.structOf(family);
    return [...this.structs.keys()].indexOf(family);
  }

  /** Returns a field of a struct, and adds it if it is new. So a struct has only the fields that compiled code uses. */
  fieldOf(family: ts.Symbol, name: string, type: ValueType, node: ts.Node): FieldLayout {
    const { fields } = this.structOf(family);
    const kind = type.kind === 'DataView' ? 'array' : type.kind;
    if (kind === 'void' || kind === 'bigint') refuse(node, `a field cannot be a ${kind}`);
    const known = fields.find((field) => field.name === name);
    if (known) {
      const isSame = known.kind === kind && (!('family' in type) || known.struct === this.indexOf(type.family));
      return isSame ? known : refuse(node, 'a related class has this field with another type');
    }
    if (4 * fields.length === STRUCT_SIZE) refuse(node, `a class can have at most ${fields.length} compiled fields`);
    const field: FieldLayout = { name, kind };
    fields.push(field);
    if ('family' in type) field.struct = this.indexOf(type.family);
    if (kind === 'list') {
      // The space before the first item holds the length.
      const first = this.allocate((1 + LIST_CAPACITY) * STRUCT_SIZE) + STRUCT_SIZE;
      field.items = Array.from({ length: LIST_CAPACITY }, (_, index) => first + index * STRUCT_SIZE);
    }
    return field;
  }

  structLayouts(): StructLayout[] {
    return [...this.structs.values()];
  }

  /** Returns the data segments that fill in the arrays. Zeros at either end of an array are left out. */
  dataSegments(): string[] {
    return [...this.buffers].flatMap(([buffer, address]) => {
      const bytes = new Uint8Array(buffer);
      const start = bytes.findIndex(Boolean);
      if (start < 0) return [];
      const hex = Buffer.from(bytes.subarray(start, bytes.findLastIndex(Boolean) + 1)).toString('hex');
      return `(data (i32.const ${address + start}) "${hex.replace(/../g, '\\$&')}")`;
    });
  }

  private allocate(size: number): number {
    const address = this.end;
    this.end += Math.ceil(size / CACHE_LINE) * CACHE_LINE;
    return address;
  }
}
