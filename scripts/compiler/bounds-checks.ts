// What the checking build does differently. In it, an array is not an address but a handle: the number of an entry in a
// table of bounds. The table has a module and a memory of its own, so the layout stays that of the released build.
import type ts from 'typescript';
import { locationOf } from './source.js';

/**
 * The module that holds the table. An entry is three words: the array's address, and the offsets in bytes at which its
 * bounds start and end. The arithmetic is unsigned and has 64 bits, so that no index can wrap around into the bounds.
 */
export const CHECKER = `(module
  (import "env" "table" (memory 1))
  (import "env" "fail" (func $fail (param $site i32) (param $index i32)))
  (func (export "address")
    (param $handle i32) (param $index i32) (param $count i32) (param $shift i32) (param $site i32) (result i32)
    (local $entry i32) (local $offset i32) (local $end i64)
    (local.set $entry (i32.mul (local.get $handle) (i32.const 12)))
    (local.set $offset (i32.shl (local.get $index) (local.get $shift)))
    (local.set $end (i64.shl
      (i64.add (i64.extend_i32_u (local.get $index)) (i64.extend_i32_u (local.get $count)))
      (i64.extend_i32_u (local.get $shift))))
    (if (i32.or
        (i32.lt_u (local.get $offset) (i32.load offset=4 (local.get $entry)))
        (i64.gt_u (local.get $end) (i64.load32_u offset=8 (local.get $entry))))
      (then (call $fail (local.get $site) (local.get $index))))
    (i32.add (i32.load (local.get $entry)) (local.get $offset)))
  (func (export "index") (param $index i32) (param $length i32) (param $site i32) (result i32)
    (if (i32.ge_u (local.get $index) (local.get $length)) (then (call $fail (local.get $site) (local.get $index))))
    (local.get $index)))`;

export const CHECKER_IMPORTS = `
  (import "checker" "address" (func $checker.address (param i32 i32 i32 i32 i32) (result i32)))
  (import "checker" "index" (func $checker.index (param i32 i32 i32) (result i32)))`;

/** Emits the calls of the checker, and collects what the host needs to fill the table and to report a failure. */
export class BoundsChecks {
  /** The modules' constant arrays, in the order of their handles, which start at 1. The handle 0 stands for null. */
  readonly arrays: { name: string; view: ArrayBufferView }[] = [];
  /** The file, line and code of each access. */
  readonly sites: string[] = [];

  handleOf(name: string, view: ArrayBufferView): number {
    const index = this.arrays.findIndex((array) => array.name === name && array.view === view);
    return index < 0 ? this.arrays.push({ name, view }) : index + 1;
  }

  /** Returns code for the address of `count` elements of 2^shift bytes, from `index` on. All must be in bounds. */
  address(node: ts.Node, handle: string, index: string, count: string, shift: number): string {
    return `(call $checker.address ${handle} ${index} ${count} (i32.const ${shift}) ${this.addSite(node)})`;
  }

  /** Returns code for `index`, which must be less than `length`. */
  index(node: ts.Node, index: string, length: string): string {
    return `(call $checker.index ${index} ${length} ${this.addSite(node)})`;
  }

  private addSite(node: ts.Node): string {
    return `(i32.const ${this.sites.push(`${locationOf(node)}: ${node.getText().split('\n')[0]}`) - 1})`;
  }
}
