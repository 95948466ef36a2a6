import { compress, Decoder, Encoder, hibernate, MessageDecoder, MessageEncoder, saveState } from 'lzlib-ts';
import { KernelInstance } from '../../lib/codec/wasm/instance';
import { decoderPools, encoderPools } from '../../lib/codec/wasm/pool-choice';
import { concat, text } from '../support/data';
import { drive, flushMessage, readAll, receive, split } from '../support/drive';
import { countersOf, isHibernating, savedCoders } from '../support/states';

const messages = split(text(90_000), 9000);

afterEach(() => jest.restoreAllMocks());

/** Returns the size of all the buffers that can be reached through an object's properties. */
function bufferBytes(object, seen = new Set()) {
  const value = ArrayBuffer.isView(object) ? object.buffer : object;
  if (typeof value !== 'object' || value === null || seen.has(value)) return 0;
  seen.add(value);
  return value.byteLength ?? Object.values(value).reduce((total, each) => total + bufferBytes(each, seen), 0);
}

describe.each(savedCoders(messages))('$name', ({ create, use, state, code, isEncoder, peer }) => {
  test('frees its buffers, and tells the same as before without waking', () => {
    const coder = use(create());
    const [counters, size] = [countersOf(coder), bufferBytes(coder)];
    expect([hibernate(coder), hibernate(coder)]).toEqual([true, true]);
    expect(size - bufferBytes(coder)).toBeGreaterThan(65_536);
    expect({ ...countersOf(coder), writeSize: 0 }).toEqual({ ...counters, writeSize: 0 });
    expect(saveState(coder)).toHoldBytes(state);
    if (coder.read) expect([coder.write(Buffer.alloc(0)), coder.read(null)]).toEqual([0, 0]);
    expect(isHibernating(coder)).toBe(true);
  });

  test('wakes with its history, and its peer cannot tell', () => {
    const [coder, other] = [use(create()), peer.use(peer.create())];
    hibernate(coder);
    const ends = [(input) => code(coder, input), (input) => peer.code(other, input)];
    const [encode, decode] = isEncoder ? ends : ends.reverse();
    const bytes = encode(messages[5]);
    expect([bytes.length < 200, decode(bytes), isHibernating(coder)]).toEqual([true, messages[5], false]);
  });

  if (!create().reset) return;
  test('starts afresh after a reset, and need not have coded anything', () => {
    const coder = use(create());
    hibernate(coder);
    coder.reset();
    expect(hibernate(coder)).toBe(true);
    expect(saveState(use(coder))).toHoldBytes(state);
  });
});

test('an Encoder takes as much as its writeSize said while it hibernated', () => {
  const encoder = new Encoder({ dictionarySize: 1 << 16, level: 1 });
  const start = flushMessage(encoder, concat(...messages));
  hibernate(encoder);
  const [room, more] = [encoder.writeSize(), text(300_000, 2)];
  expect([room >= 1 << 16, encoder.write(more)]).toEqual([true, room]);
  const { output } = drive(new Decoder(), concat(start, drive(encoder, Buffer.alloc(0)).output));
  expect(output).toHoldBytes(concat(...messages, more.subarray(0, room)));
});

test('a stored frame wakes neither end', () => {
  const pair = [new MessageEncoder(), new MessageDecoder()] as const;
  pair[1].decode(pair[0].encode(messages[0]));
  pair.forEach(hibernate);
  expect(pair[1].decode(pair[0].encode('abc', { compress: false }))).toHoldBytes('abc');
  expect(pair.map(isHibernating)).toEqual([true, true]);
});

test('WebAssembly memories are given back', () => {
  const spies = [encoderPools, decoderPools].map((pools) => jest.spyOn(pools, 'acquire'));
  const release = jest.spyOn(KernelInstance.prototype, 'release');
  const held = () =>
    spies.flatMap(({ mock }) => mock.results).filter(({ value }) => value).length - release.mock.calls.length;
  const [encoder, decoder, data] = [new Encoder({ level: 0 }), new Decoder(), text(400_000)];
  receive(decoder, flushMessage(encoder, data));
  expect([held(), hibernate(encoder), held(), hibernate(decoder), held()]).toEqual([2, true, 1, true, 0]);
  expect(receive(decoder, flushMessage(encoder, data))).toHoldBytes(data);
});

test('a Decoder with a long history wakes in steps under its workLimit', () => {
  const data = Buffer.alloc(1_000_000, text(1000));
  const [member, decoder] = [compress(concat(data, 'the end'), { level: 1 }), new Decoder({ workLimit: 10_000 })];
  const start = receive(decoder, member.subarray(0, -28));
  hibernate(decoder);
  decoder.write(member, member.length - 28);
  let reads = 0;
  for (; isHibernating(decoder); reads++) expect([decoder.hasWork(), decoder.read(null, 0, 0)]).toEqual([true, 0]);
  expect(reads).toBeGreaterThan(15);
  expect(concat(start, readAll(decoder))).toHoldBytes(concat(data, 'the end'));
});
