import { MessageDecoder, MessageEncoder } from 'lzlib-ts';
import { concat, text, withFlip } from '../support/data';
import { split } from '../support/drive';
import { crc64 } from '../support/xz';

const preset = text(3000);

test('fingerprints differ exactly where the options matter', () => {
  const differing = [
    {},
    { checksum: true },
    { frames: 'lzlib' },
    { independent: true },
    { dictionarySize: 4096 },
    { preset },
    { preset: withFlip(preset, 9) },
  ];
  const fingerprints = differing.map((options) => {
    const { fingerprint } = new MessageDecoder({ ...options, maxMessageSize: 9 });
    for (const level of [0, 1, 9]) expect(new MessageEncoder({ ...options, level }).fingerprint).toBe(fingerprint);
    return fingerprint;
  });
  expect(new Set(fingerprints).size).toBe(differing.length);
});

test.each([
  [2, { checksum: true }],
  [8, { independent: true }],
])('a fingerprint is what its format says, with flags %i', (flags, options) => {
  const expected = crc64(concat([flags, 0, 0, 1, 0], preset))
    .reverse()
    .toString('hex');
  expect(new MessageEncoder({ preset, ...options }).fingerprint).toBe(expected);
});

describe('a frame that fails names first', () => {
  const messages = split(text(3000, 2), 100);

  /** The cause given for each message, as a connection's first, that does not pass. */
  function causesFor(sending, receiving) {
    return messages.flatMap((message) => {
      try {
        new MessageDecoder(receiving).decode(new MessageEncoder(sending).encode(message));
        return [];
      } catch (error) {
        return error.message.split('; ')[1];
      }
    });
  }

  test.each([
    [{ checksum: true }, {}, /^checksum seems to be on at the other end only/],
    [{}, { checksum: true }, /^checksum seems to be on at this end only/],
    [{ preset: concat(...messages) }, {}, /^the ends may differ in preset/],
    [{ checksum: true, preset: text(3000, 2) }, { checksum: true, preset }, /^the ends may differ in preset/],
  ])('the mismatch %#', (sending, receiving, cause) => {
    const causes = causesFor(sending, receiving);
    expect(causes.length).toBeGreaterThan(0.8 * messages.length);
    expect(causes).toEqual(causes.map(() => expect.stringMatching(cause)));
  });

  test('a lost frame, once some have passed', () => {
    const [encoder, decoder] = [new MessageEncoder({ checksum: true }), new MessageDecoder({ checksum: true })];
    const frames = messages.map((message) => encoder.encode(message));
    decoder.decode(frames[0]);
    expect(() => decoder.decode(frames[2])).toThrow(/^[^;]*; a frame may be lost/);
  });
});
