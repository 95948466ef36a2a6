import { Context, Length } from '../../model.js';
import type { Parser } from './parser.js';
import { encoderRegisters, Register } from '../range-encoder.js';
import { encodeLiteral, encodeMatch, encodeRep } from '../symbols.js';
import { type EncoderWindow, matchLength } from '../window.js';

const { imul, min } = Math;
const registers = encoderRegisters;
const T = (globalThis as any).T ?? {};
const DEPTH: number = T.fd ?? 4;
const BITS: number = T.fb ?? 15;
const INS: number = T.fi ?? 273;
const RB: number = T.frb ?? 2;
const SR: boolean = T.fsr ?? true;

export class FastParser implements Parser {
  readonly lookahead = Length.Max + 16;
  private readonly heads = new Uint16Array(1 << BITS);
  private readonly links = new Uint16Array(1 << 16);
  private stampBase = 0;
  private distance = 0;

  constructor(private readonly window: EncoderWindow) {}
  restart(): void {}
  release(): void {}
  slide(shift: number): void { this.stampBase = (this.stampBase + shift) & 0xffff; }

  private insert(index: number): number {
    const bucket = imul(this.window.view.getInt32(index, true), 0x9e3779b1) >>> (32 - BITS);
    const stamp = (index + this.stampBase) & 0xffff;
    const head = this.heads[bucket];
    this.heads[bucket] = stamp;
    this.links[stamp] = head;
    return head;
  }

  private search(index: number, limit: number): number {
    const { view, start } = this.window;
    const reach = index - start;
    const stamp = index + this.stampBase;
    let candidate = this.insert(index);
    let best = 0;
    let nearer = 0;
    for (let depth = DEPTH; depth > 0; depth--) {
      const distance = ((stamp - candidate - 1) & 0xffff) + 1;
      if (distance <= nearer || distance > reach) break;
      nearer = distance;
      candidate = this.links[candidate];
      const probe = best > 0 ? best - 3 : 0;
      if (view.getInt32(index + probe, true) !== view.getInt32(index + probe - distance, true)) continue;
      const length = matchLength(view, index, distance, 0, limit);
      if (length > best) {
        best = length;
        this.distance = distance;
        if (length >= 32 || length === limit) break;
      }
    }
    return best;
  }

  encode(stop: number, maxDigits: number): boolean {
    const { window } = this;
    const { bytes, view, end, phase, start } = window;
    let index = window.position;
    while (index < stop && registers[Register.Digits] <= maxDigits) {
      const positionState = (index + phase) & Context.PositionMask;
      if (index === start) {
        this.insert(index);
        encodeLiteral(bytes, index++, 0, 0);
        continue;
      }
      const limit = min(end - index, Length.Max);
      let length = limit >= 4 ? this.search(index, limit) : 0;
      let repLength = 0;
      let rep = 0;
      const pair = view.getUint16(index, true);
      for (let candidate = 0; candidate < 4; candidate++) {
        const distance = registers[Register.Rep0 + candidate];
        if (view.getUint16(index - distance, true) !== pair) continue;
        const size = matchLength(view, index, distance, 2, limit);
        if (size > repLength) { repLength = size; rep = candidate; }
      }
      if (repLength >= (T.frm ?? 2) && repLength + RB >= length) {
        length = repLength;
        encodeRep(rep, length, positionState);
      } else if (length > 0) {
        encodeMatch(this.distance, length, positionState);
      } else {
        if (SR && bytes[index] === bytes[index - registers[Register.Rep0]] && cheap(bytes, index, positionState)) encodeRep(0, 1, positionState);
        else encodeLiteral(bytes, index, bytes[index - 1], positionState);
        index++;
        continue;
      }
      const next = index + length;
      for (index = Math.max(index + 1, next - INS); index < next; index++) this.insert(index);
    }
    window.position = index;
    return index >= stop;
  }
}
import { shortRepPrice, zeroPrice, literalPrice, predictedLiteralPrice } from '../prices.js';
import { literalTrees, Model } from '../../model.js';
function cheap(bytes: Uint8Array, index: number, positionState: number): boolean {
  const state = registers[Register.State];
  const trees = literalTrees(bytes[index - 1]);
  return shortRepPrice(state, positionState) < zeroPrice(Model.IsMatch + state * 4 + positionState) + (state < 7 ? literalPrice(trees, bytes[index]) : predictedLiteralPrice(trees, bytes[index], bytes[index]));
}
