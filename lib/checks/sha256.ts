// SHA-256, as specified in FIPS 180-4. Web Crypto's is of no use here: it is asynchronous, and needs all of the data at
// once.

const enum Sha256Size {
  Block = 64,
  Rounds = 64,
  StateWords = 8,
  /** The size in bytes of the field that ends the padding, which holds the data's length in bits. */
  Length = 8,
}

/** The first 32 fractional bits of the square roots of the first primes. Filled on first use. */
const INITIAL_STATE = new Int32Array(Sha256Size.StateWords);
/** The first 32 fractional bits of the cube roots of the first primes. Filled on first use. */
const ROUND_CONSTANTS = new Int32Array(Sha256Size.Rounds);
const schedule = new Int32Array(Sha256Size.Rounds);

function fillConstants(): void {
  const primes: number[] = [];
  for (let candidate = 2; primes.length < Sha256Size.Rounds; candidate++) {
    if (primes.every((prime) => candidate % prime > 0)) primes.push(candidate);
  }
  // Storing in an Int32Array wraps modulo 2^32, which drops the root's integer part.
  INITIAL_STATE.set(primes.slice(0, Sha256Size.StateWords).map((prime) => Math.sqrt(prime) * 2 ** 32));
  ROUND_CONSTANTS.set(primes.map((prime) => Math.cbrt(prime) * 2 ** 32));
}

function rotateRight(word: number, bits: number): number {
  return (word >>> bits) | (word << (32 - bits));
}

/** Fills `schedule`, the standard's message schedule, from the block at `view[start]`. */
function expandBlock(view: DataView, start: number): void {
  for (let round = 0; round < 16; round++) schedule[round] = view.getInt32(start + 4 * round);
  for (let round = 16; round < Sha256Size.Rounds; round++) {
    const early = schedule[round - 15];
    const late = schedule[round - 2];
    const earlyMix = rotateRight(early, 7) ^ rotateRight(early, 18) ^ (early >>> 3);
    const lateMix = rotateRight(late, 17) ^ rotateRight(late, 19) ^ (late >>> 10);
    schedule[round] = schedule[round - 16] + earlyMix + schedule[round - 7] + lateMix;
  }
}

/** Mixes the block at `view[start]` into `state`. The variables `a` to `h` are named as in the standard. */
function mixBlock(state: Int32Array, view: DataView, start: number): void {
  expandBlock(view, start);
  let a = state[0];
  let b = state[1];
  let c = state[2];
  let d = state[3];
  let e = state[4];
  let f = state[5];
  let g = state[6];
  let h = state[7];
  for (let round = 0; round < Sha256Size.Rounds; round++) {
    const choice = g ^ (e & (f ^ g));
    const majority = (a & b) | (c & (a | b));
    const sum =
      (h +
        (rotateRight(e, 6) ^ rotateRight(e, 11) ^ rotateRight(e, 25)) +
        choice +
        ROUND_CONSTANTS[round] +
        schedule[round]) |
      0;
    h = g;
    g = f;
    f = e;
    e = (d + sum) | 0;
    d = c;
    c = b;
    b = a;
    a = (sum + (rotateRight(a, 2) ^ rotateRight(a, 13) ^ rotateRight(a, 22)) + majority) | 0;
  }
  state[0] += a;
  state[1] += b;
  state[2] += c;
  state[3] += d;
  state[4] += e;
  state[5] += f;
  state[6] += g;
  state[7] += h;
}

/** A snapshot of a hash in progress. */
export interface Sha256State {
  readonly state: Int32Array;
  readonly partial: Uint8Array;
  readonly length: number;
}

/** Computes a SHA-256 hash incrementally. */
export class Sha256 {
  private readonly state = new Int32Array(Sha256Size.StateWords);
  /** The last `length % Sha256Size.Block` bytes, which have not yet been mixed into `state`. */
  private readonly partial = new DataView(new ArrayBuffer(Sha256Size.Block));
  private length = 0;

  constructor() {
    if (INITIAL_STATE[0] === 0) fillConstants();
    this.reset();
  }

  reset(): void {
    this.state.set(INITIAL_STATE);
    this.length = 0;
  }

  /** Returns a copy of the state, as plain data. */
  save(): Sha256State {
    return { state: this.state.slice(), partial: new Uint8Array(this.partial.buffer.slice(0)), length: this.length };
  }

  restore({ state, partial, length }: Sha256State): void {
    this.state.set(state);
    new Uint8Array(this.partial.buffer).set(partial);
    this.length = length;
  }

  update(view: DataView, start: number, end: number): void {
    let index = start;
    while (index < end && this.length % Sha256Size.Block > 0) this.addByte(view.getUint8(index++));
    for (; index + Sha256Size.Block <= end; index += Sha256Size.Block, this.length += Sha256Size.Block)
      mixBlock(this.state, view, index);
    while (index < end) this.addByte(view.getUint8(index++));
  }

  addByte(byte: number): void {
    const index = this.length++ % Sha256Size.Block;
    this.partial.setUint8(index, byte);
    if (index === Sha256Size.Block - 1) mixBlock(this.state, this.partial, 0);
  }

  /** Returns the hash, and resets the state for new data. */
  digest(): Uint8Array {
    const { length, partial, state } = this;
    this.addByte(0x80);
    while (this.length % Sha256Size.Block !== Sha256Size.Block - Sha256Size.Length) this.addByte(0);
    // The length in bits, as a big-endian 64-bit number: the high word, and then the low one.
    partial.setUint32(Sha256Size.Block - Sha256Size.Length, length / 2 ** 29);
    partial.setUint32(Sha256Size.Block - Sha256Size.Length + 4, length << 3);
    mixBlock(state, partial, 0);
    const hash = new Uint8Array(4 * Sha256Size.StateWords);
    for (let index = 0; index < hash.length; index++) hash[index] = state[index >> 2] >> (24 - 8 * (index & 3));
    this.reset();
    return hash;
  }
}
