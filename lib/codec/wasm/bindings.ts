// Lets JavaScript call a compiled function with the same arguments as its source takes.
//
// Compiled code sees an object as a struct in its memory. So each call first copies the fields of its objects, and of
// those that they refer to, into their structs. Afterwards it copies back the fields that may have changed. Arrays are
// not copied: they must lie in that memory, and are passed as addresses.
import type { FunctionLayout, RawFunction, StructLayout } from './module-layout.js';

type Fields = Record<string, unknown>;

export class Bindings {
  private readonly words: Int32Array;
  private callee!: RawFunction;
  /** The objects of the call in progress, and for each its struct and the index in `words` of its first field. */
  private readonly copied: [object: Fields, struct: StructLayout, firstWord: number][] = [];

  constructor(
    private readonly buffer: ArrayBuffer,
    private readonly structs: readonly StructLayout[],
  ) {
    this.words = new Int32Array(buffer);
  }

  /** Returns a function that calls `raw`, and converts its arguments and result. */
  bind(raw: RawFunction, { parameters, result }: FunctionLayout): (...args: unknown[]) => unknown {
    return (...args) => {
      this.callee = raw;
      try {
        const value = raw(...parameters.map((type, index) => this.passArgument(args[index], type)));
        this.copyBack();
        return result === 'boolean' ? value !== 0 : value;
      } finally {
        this.copied.length = 0;
      }
    };
  }

  private passArgument(value: unknown, type: FunctionLayout['parameters'][number]): number {
    if (type === 'number') return value as number;
    if (type === 'array') return this.addressOf(value as ArrayBufferView);
    return this.copyIn(value as Fields, this.structs[type]);
  }

  private addressOf(array: ArrayBufferView): number {
    if (array.buffer !== this.buffer && array.byteLength > 0)
      throw new Error("an array is outside the kernel's memory");
    return this.callee.handleOf?.(array) ?? array.byteOffset;
  }

  /** Copies an object's fields to a struct at `address`, and returns that address. */
  private copyIn(object: Fields, struct: StructLayout, address = struct.address): number {
    const { words, structs } = this;
    let word = address >> 2;
    const earlier = this.copied.find((entry) => entry[2] === word);
    if (earlier && earlier[0] !== object) throw new Error('two objects of one class cannot be passed in one call');
    if (earlier) return address;
    this.copied.push([object, struct, word]);
    for (const field of struct.fields) {
      const value = object[field.name];
      // The struct also has the fields of the object's sibling classes.
      if (value === undefined || value === null) words[word] = 0;
      else if (field.kind === 'array') words[word] = this.addressOf(value as ArrayBufferView);
      else if (field.kind === 'object') this.copyIn(value as Fields, structs[field.struct!]);
      else if (field.kind === 'list')
        words[word] = this.copyList(value as Fields[], structs[field.struct!], field.items!);
      else words[word] = value as number;
      word++;
    }
    return address;
  }

  /** Copies a list's items to their addresses, and its length to the word before the first. Returns the first. */
  private copyList(list: Fields[], struct: StructLayout, addresses: readonly number[]): number {
    if (list.length > addresses.length) throw new Error(`a list can have at most ${addresses.length} items`);
    list.forEach((item, index) => this.copyIn(item, struct, addresses[index]));
    this.words[(addresses[0] >> 2) - 1] = list.length;
    return addresses[0];
  }

  private copyBack(): void {
    for (const [object, { fields }, firstWord] of this.copied) {
      for (let index = 0; index < fields.length; index++) {
        const { name, kind, isAssigned } = fields[index];
        const word = this.words[firstWord + index];
        if (isAssigned && object[name] !== undefined) object[name] = kind === 'boolean' ? word !== 0 : word;
      }
    }
  }
}
