// A reader of compact frames that follows the format's text, and shares nothing with the library. It is slow.

const MAGIC = Buffer.from('\xfelzpre\0\xff', 'latin1');

const upTo = (count) => [...Array(count).keys()];
/** A tree's contexts, by their place in it. The first place is not used. */
const tree = (context, bits) => upTo(1 << bits).map((node) => node > 0 && `${context} ${node.toString(2).slice(1)}`);

/** The contexts of a trained preset's probabilities, in their order. */
function contextsInOrder(literalContexts) {
  const byPhase = (name) => upTo(12).flatMap((state) => upTo(16).map((phase) => `${name} ${state} ${phase}`));
  const lengths = (kind) => [
    `${kind} long`,
    `${kind} longer`,
    ...['low', 'middle'].flatMap((range) => upTo(16).flatMap((phase) => tree(`${kind} ${range} ${phase}`, 3))),
    ...tree(`${kind} high`, 8),
  ];
  return [
    ...byPhase('match'),
    ...['rep', 'older than 0', 'older than 1', 'older than 2'].flatMap((name) =>
      upTo(12).map((state) => `${name} ${state}`),
    ),
    ...byPhase('long rep'),
    ...[2, 3, 4, 5].flatMap((length) => tree(`slot ${length}`, 6)),
    ...Array(4).fill(false),
    ...upTo(14)
      .slice(4)
      .flatMap((slot) => tree(`footer ${slot}`, (slot >> 1) - 1)),
    ...tree('align', 4),
    ...['match', 'rep'].flatMap(lengths),
    ...upTo(literalContexts).flatMap((context) =>
      ['plain', 0, 1].flatMap((name) => tree(`literal ${context} ${name}`, 8)),
    ),
  ];
}

function readPreset(bytes, dictionarySize) {
  if (!bytes.subarray(0, 8).equals(MAGIC))
    return { content: bytes.subarray(-dictionarySize), lc: 3, lp: 0, pb: 2, chances: new Map(), recent: [1, 1, 1, 1] };
  const [lc, lp, pb] = bytes.subarray(9);
  const contexts = contextsInOrder(1 << (lc + lp));
  const content = bytes.subarray(32 + 2 * contexts.length, -4);
  if (content.length !== bytes.readUInt32LE(12)) throw new Error('a preset of the wrong size');
  const chances = new Map(contexts.map((context, index) => [context, bytes.readUInt16LE(32 + 2 * index)]));
  return { content, lc, lp, pb, chances, recent: upTo(4).map((rep) => bytes.readUInt32LE(16 + 4 * rep)) };
}

/** A preset's content. */
const contentOf = (preset) => readPreset(Buffer.from(preset), Infinity).content;

const crcOf = (bytes) => require('node:zlib').gzipSync(bytes, { level: 0 }).subarray(-8).readUInt32LE();

const isTrained = (preset) => Buffer.from(preset).subarray(0, 8).equals(MAGIC);

class PlainFrameReader {
  /** Unless it `isLenient`, as a decoder is, it also holds the encoder to the shortest ending. */
  constructor({ preset = [], checksum = false, dictionarySize = 65536, isLenient = false } = {}) {
    this.isLenient = isLenient;
    const { content, ...model } = readPreset(Buffer.from(preset), dictionarySize);
    this.history = [...content];
    Object.assign(this, { checksum, dictionarySize, ...model, state: 0, position: 0 });
  }

  read(frame) {
    Object.assign(this, { frame, next: 0 });
    let length = 0;
    for (let weight = 1, byte = 128; byte >= 128; weight *= 128) length += ((byte = frame[this.next++]) % 128) * weight;
    const isShortest = this.next === 1 || frame[this.next - 1] > 0;
    if (!isShortest || !(length < 2 ** 53)) throw new Error('a bad length');
    const crc = this.checksum && Buffer.from(frame).readUInt32LE((this.next += 4) - 4);
    const rest = frame.subarray(this.next);
    const message = length === 0 ? Buffer.from(rest) : this.readSymbols(rest, length);
    if (this.checksum && crc !== crcOf(message)) throw new Error('a wrong checksum');
    return message;
  }

  /** Returns the `length` bytes that part 3 of a frame holds. */
  readSymbols(frame, length) {
    Object.assign(this, { frame, next: 0 });
    const start = this.history.length;
    if (length > 0) {
      Object.assign(this, { range: 2 ** 32 - 1, code: 0 });
      for (let count = 0; count < 4; count++) this.code = 256 * this.code + this.byte();
      while (this.history.length < start + length && this.next <= frame.length + 4) this.symbol();
    }
    const zeros = this.next - frame.length;
    if (!(length > 0 ? [3, 4] : [0]).includes(zeros)) throw new Error(`${zeros} zeros were read`);
    // A last byte is there only if zeros would not have done.
    if (!this.isLenient && zeros === 3 && this.range - this.code > (256 - frame.at(-1)) * 2 ** 24)
      throw new Error('a needless last byte');
    const message = Buffer.from(this.history.slice(start));
    if (message.length !== length) throw new Error('a match ran past the end');
    return message;
  }

  byte() {
    return this.frame[this.next++] ?? 0;
  }

  /** Gives 0 if the code is under `bound`, and narrows the range to that side. */
  split(bound, rest) {
    const bit = Number(this.code >= bound);
    this.code -= bit * bound;
    this.range = bit ? rest : bound;
    if (this.range < 2 ** 24) [this.range, this.code] = [256 * this.range, 256 * this.code + this.byte()];
    return bit;
  }

  bit(context) {
    const chance = this.chances.get(context) ?? 1024;
    const bound = Math.floor(this.range / 2048) * chance;
    const bit = this.split(bound, this.range - bound);
    this.chances.set(context, bit ? chance - (chance >> 5) : chance + ((2048 - chance) >> 5));
    return bit;
  }

  /** A string of bits, each modelled by those before it. */
  bits(context, count) {
    let bits = '';
    while (bits.length < count) bits += this.bit(`${context} ${bits}`);
    return bits;
  }

  length(kind, phase) {
    if (!this.bit(`${kind} long`)) return 2 + parseInt(this.bits(`${kind} low ${phase}`, 3), 2);
    if (!this.bit(`${kind} longer`)) return 10 + parseInt(this.bits(`${kind} middle ${phase}`, 3), 2);
    return 18 + parseInt(this.bits(`${kind} high`, 8), 2);
  }

  distance(length) {
    const slot = parseInt(this.bits(`slot ${Math.min(length, 5)}`, 6), 2);
    if (slot < 4) return slot + 1;
    const count = (slot >> 1) - 1;
    let bits = `1${slot & 1}`;
    if (slot >= 14) while (bits.length < count - 2) bits += this.split(this.range >>> 1, this.range >>> 1);
    const lowestFirst = slot < 14 ? this.bits(`footer ${slot}`, count) : this.bits('align', 4);
    return parseInt(bits + [...lowestFirst].reverse().join(''), 2) + 1;
  }

  literal() {
    const { history, state } = this;
    const predicted = state >= 7 ? history.at(-this.recent[0]).toString(2).padStart(8, '0') : null;
    const context = ((this.position % 2 ** this.lp) << this.lc) + ((history.at(-1) ?? 0) >> (8 - this.lc));
    let bits = '';
    while (bits.length < 8) {
      const name = predicted?.startsWith(bits) ? predicted[bits.length] : 'plain';
      bits += this.bit(`literal ${context} ${name} ${bits}`);
    }
    history.push(parseInt(bits, 2));
    this.position++;
    this.state = state < 4 ? 0 : state < 10 ? state - 3 : state - 6;
  }

  symbol() {
    const { history, recent, state } = this;
    const phase = this.position % 2 ** this.pb;
    if (!this.bit(`match ${state} ${phase}`)) return this.literal();
    let length;
    if (this.bit(`rep ${state}`)) {
      let choice = 0;
      while (choice < 3 && this.bit(`older than ${choice} ${state}`)) choice++;
      recent.unshift(...recent.splice(choice, 1));
      length = choice === 0 && !this.bit(`long rep ${state} ${phase}`) ? 1 : this.length('rep', phase);
      this.state = state >= 7 ? 11 : length === 1 ? 9 : 8;
    } else {
      length = this.length('match', phase);
      recent.unshift(this.distance(length));
      recent.pop();
      this.state = state >= 7 ? 10 : 7;
    }
    if (recent[0] > Math.min(history.length, this.dictionarySize)) throw new Error('a match lies too far back');
    for (let count = 0; count < length; count++) history.push(history.at(-recent[0]));
    this.position += length;
  }
}

module.exports = { contentOf, crcOf, isTrained, PlainFrameReader };
