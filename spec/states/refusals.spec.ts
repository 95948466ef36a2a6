// Where a coder cannot be saved, and which states it refuses. A state is untrusted input.
import { compress, Decoder, Encoder, hibernate, LzipError, restoreState, saveState } from 'lzlib-ts';
import { MessageDecoder, MessageEncoder, MessageStreamDecoder, MessageStreamEncoder } from 'lzlib-ts';
import * as lzma from 'lzlib-ts/lzma';
import * as xz from 'lzlib-ts/xz';
import { concat, text, withByte, withFlip } from '../support/data';
import { drive, flushMessage, readAll, receive } from '../support/drive';
import { encodeParts, Receiver, sendMessage } from '../support/drive-messages';
import { changeState, HEADER_SIZE, readState, savedCoders } from '../support/states';

const data = text(6000);
const coders = savedCoders([data]);
const stateOf = (name) => coders.find((coder) => coder.name === name).state;

function expectError(action, code, message) {
  let error;
  try {
    action();
  } catch (thrown) {
    error = thrown;
  }
  expect(error).toBeInstanceOf(LzipError);
  expect([error.code, error.message]).toEqual([code, expect.stringMatching(message)]);
}

/** Expects a refusal that leaves the coder as it was. */
function expectRefusal(coder, state, code, message) {
  const before = describeCoder(coder);
  expectError(() => restoreState(coder, state), code, message);
  expect(describeCoder(coder)).toEqual(before);
}

/** A new Encoder cannot be saved, since its header waits to be read. */
const describeCoder = (coder) => (coder instanceof Encoder ? coder.totalOutSize() : saveState(coder));

describe.each(coders)('$name', ({ create, state, use }) => {
  test('has a state in the documented format', () => {
    expect(changeState(state, {})).toHoldBytes(state);
    expect(readState(state)).toMatchObject({ version: 1, hasLzma: 1, lc: 3, lp: 0, pb: 2, history: data });
  });

  test('refuses a state that is damaged, cut or of a later version, and then takes a good one', () => {
    const coder = create();
    for (let index = 9; index < state.length; index += index < HEADER_SIZE ? 1 : 499)
      expect(() => restoreState(coder, withFlip(state, index, index % 8))).toThrow(/^the state is .*damaged/);
    for (const size of [0, 5, 8, 100, HEADER_SIZE, state.length - 1])
      expectRefusal(coder, state.subarray(0, size), 'LZ_unexpected_eof', /cut off/);
    expectRefusal(coder, concat(state, 'x'), 'LZ_data_error', /other bytes after it/);
    expectRefusal(coder, withFlip(state, -1), 'LZ_data_error', /CRC mismatch/);
    expectRefusal(coder, compress(state), 'LZ_header_error', /magic/);
    expectRefusal(coder, withByte(state, 8, 2).subarray(0, 20), 'LZ_data_error', /version 2, which needs a later/);
    const copy = concat('x', state);
    restoreState(coder, copy.subarray(1));
    copy.fill(0);
    expect(saveState(coder)).toHoldBytes(state);
  });

  test('refuses the state of another kind of coder', () => {
    const others = coders.filter((other) => readState(other.state).kind !== readState(state).kind);
    expect(others.length).toBeGreaterThan(5);
    for (const other of others)
      expectRefusal(create(), other.state, 'LZ_bad_argument', /is for an? .*, and this is an? /);
  });

  test.each([
    ['distances', { rep2: data.length + 1 }],
    ['distances', { rep0: 0 }],
    ['probabilities', { probabilities: Buffer.alloc(readState(state).probabilities.length) }],
    ['history', { history: Buffer.alloc(0), state: 7 }],
    ['dictionary size', { dictionarySize: 2 ** 31 }],
    ['range', { range: 1 }],
    ['waiting output', { unread: 7000 }],
    ['counters', { memberData: 2 ** 40 }],
    ['properties', { pb: 1 }],
  ])('refuses impossible %s under a right CRC', (part, changes) => {
    expectRefusal(create(), changeState(state, changes), 'LZ_data_error', `invalid in its ${part}`);
  });

  test('allocates nothing for a history that is not there', () => {
    const before = process.memoryUsage().arrayBuffers;
    expectRefusal(create(), changeState(state, { historySize: 2 ** 32 - 1 }), 'LZ_unexpected_eof', /cut off/);
    expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(1 << 20);
  });

  test('takes a state only while it is new, or has just been reset', () => {
    const coder = use(create());
    expectError(() => restoreState(coder, state), 'LZ_sequence_error', /new, or has just been reset/);
    if (!coder.reset) return;
    hibernate(coder);
    coder.reset();
    restoreState(coder, state);
    expect(saveState(coder)).toHoldBytes(state);
  });

  test('has no state once it is closed', () => {
    const coder = use(create());
    hibernate(coder);
    coder.close();
    expect(hibernate(coder)).toBe(false);
    expectError(() => saveState(coder), 'LZ_sequence_error', /closed/);
    expectError(() => restoreState(coder, state), 'LZ_sequence_error', /closed/);
  });
});

test.each([
  ['compact encoder', MessageEncoder, { checksum: true }, /checksum false, and this coder true/],
  ['compact encoder', MessageDecoder, { independent: true }, /independent/],
  ['compact decoder', MessageEncoder, { dictionarySize: 8192 }, /dictionarySize 65536, and this coder 8192/],
  ['compact decoder', MessageDecoder, { preset: text(50) }, /preset/],
  ['compact encoder', MessageEncoder, { frames: 'lzlib' }, /frames: 'compact'.*frames: 'lzlib'/],
  ['lzlib encoder', MessageEncoder, { frames: 'lzlib', dictionarySize: 8192 }, /dictionarySize/],
  ['stream decoder', MessageStreamEncoder, { checksum: true }, /checksum/],
  ['stream decoder', MessageStreamEncoder, { dictionarySize: 8192 }, /dictionarySize/],
  ['stream encoder', MessageStreamDecoder, { checksum: true }, /checksum/],
  ['stream encoder', MessageStreamDecoder, { preset: text(50) }, /preset/],
])("an option that the wire depends on must agree: a %s's state in %p with %j", (name, Class, options, message) => {
  expectRefusal(new Class(options), stateOf(name), 'LZ_bad_argument', message);
});

test.each([
  ['compact encoder', MessageDecoder, { maxDictionarySize: 4096 }],
  ['lzlib decoder', MessageDecoder, { dictionarySize: 4096, frames: 'lzlib' }],
  ['stream encoder', MessageStreamDecoder, { maxDictionarySize: 4096 }],
  ['Decoder', Decoder, { maxDictionarySize: 4096 }],
  ['Decoder', Decoder, { maxOutputSize: 5999 }],
  ['Encoder', Encoder, { maxDictionarySize: 4096 }],
  ['Encoder', Encoder, { size: 5999 }],
])("a %s's state is over a limit of %p with %j", (name, Class, options) => {
  expectRefusal(new Class(options), stateOf(name), 'LZ_mem_error', `over ${Object.keys(options)[0]}`);
});

test('an Encoder refuses an open member that it could not end within its memberSize', () => {
  const encoder = new Encoder();
  const start = flushMessage(encoder, text(20_000));
  const state = saveState(encoder);
  const resume = (memberSize, successor = new Encoder({ memberSize })) => (restoreState(successor, state), successor);
  expectError(() => resume(start.length + 40), 'LZ_mem_error', /over memberSize/);
  for (let memberSize = start.length + 41; memberSize < start.length + 80; memberSize++) {
    const { output, members } = drive(resume(memberSize), data);
    expect(members[0].memberSize).toBeLessThanOrEqual(memberSize);
    expect(drive(new Decoder(), concat(start, output)).output).toHoldBytes(concat(text(20_000), data));
  }
});

test.each(['Decoder', 'Encoder'])("a restored %s's memory follows its data, and not its dictionary size", (name) => {
  const coder = new { Decoder, Encoder }[name]();
  const before = process.memoryUsage().arrayBuffers;
  restoreState(coder, changeState(stateOf(name), { dictionarySize: 1 << 29 }));
  if (name === 'Encoder') flushMessage(coder, text(100));
  expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(4 << 20);
});

test.each([
  ['a new Encoder', () => new Encoder(), /sync flush or a member/],
  ['an Encoder with input', (coder = new Encoder()) => (coder.write(data), readAll(coder), coder), /no input waiting/],
  [
    'an Encoder with output',
    (coder = new Encoder()) => (coder.write(data), coder.syncFlush(), coder.read(null, 0, 10), coder),
    /read out/,
  ],
  ['a failed Decoder', (coder = new Decoder()) => (receive(coder, data), coder), /failed/],
  ['a Decoder with a bad option', () => new Decoder({ workLimit: -1 }), /failed/],
  [
    'a stream encoder within a message',
    (coder = new MessageStreamEncoder()) => (coder.write(data), readAll(coder), coder),
    /between messages/,
  ],
  [
    'a stream encoder with output',
    (coder = new MessageStreamEncoder()) => (sendMessage(coder, data), coder.endMessage(), coder),
    /all output read/,
  ],
  [
    'a stream decoder within a message',
    (receiver = new Receiver()) => (receiver.receive(concat(...encodeParts([data])).subarray(0, 99)), receiver.decoder),
    /between messages/,
  ],
  [
    'a failed MessageDecoder',
    (coder = new MessageDecoder()) => (expect(() => coder.decode(data)).toThrow(), coder),
    /failed/,
  ],
])('%s can neither be saved nor hibernate', (_, create, message) => {
  const coder = create();
  expectError(() => saveState(coder), 'LZ_sequence_error', message);
  expect(hibernate(coder)).toBe(false);
});

test('restoreState names an invalid option of the coder', () => {
  expectError(() => restoreState(new Decoder({ timeLimit: -1 }), stateOf('Decoder')), 'LZ_sequence_error', /timeLimit/);
});

test('any other coder, and a state that is not bytes, is a TypeError', () => {
  for (const other of [new xz.Encoder(), new xz.Decoder(), new lzma.Encoder(), new lzma.Decoder(), {}, null, undefined])
    for (const call of [saveState, hibernate, (coder) => restoreState(coder, stateOf('Decoder'))])
      expect(() => call(other)).toThrow(expect.objectContaining({ name: 'TypeError' }));
  expect(() => restoreState(new Decoder(), 'state')).toThrow(/^state must be/);
});
