import * as lz from 'lzlib-ts';
import { CDecoder, CEncoder } from '../support/c-lzlib';
import { concat, fibonacci, machineCode, mixed, periodic, randomBytes, records, seeded, text } from '../support/data';
import { drive, flushMessage, readAll, receive, split } from '../support/drive';
import { LEVELS, runs, sample } from '../support/effort';
import { describeWith, run } from '../support/tools';

const { compress, Decoder, Encoder } = lz;
const NOTHING = Buffer.alloc(0);
const samples = {
  empty: NOTHING,
  'one byte': Buffer.of(200),
  zeros: Buffer.alloc(100_000),
  random: randomBytes(20_000),
  text: text(70_000),
  records: records(20_000),
  executable: machineCode(40_000),
  fibonacci: fibonacci(20_000),
};

describeWith('liblz')('with C lzlib', () => {
  describe.each([
    { name: 'ours to C', Sender: Encoder, Receiver: CDecoder },
    { name: 'C to ours', Sender: CEncoder, Receiver: Decoder },
  ])('$name', ({ Sender, Receiver }) => {
    function trade(options, data) {
      const packed = drive(new Sender(options), data).output;
      const { output, errno } = drive(new Receiver(), packed);
      expect(errno).toBe(0);
      expect(output).toHoldBytes(data);
      return packed;
    }

    test.each(LEVELS)('every kind of data at level %i', (level) => {
      for (const data of Object.values(samples)) trade({ level }, data);
    });

    test.each(LEVELS)('repeats at the edge of the dictionary, over several slides, at level %i', (level) => {
      const [options, dictionary, size] =
        level === 0 ? [{ level }, 65536, 2_300_000] : [{ level, dictionarySize: 4096 }, 4096, 200_000];
      const [within, at, beyond] = [-1, 0, 1].map((extra) => trade(options, periodic(size, dictionary + extra)).length);
      expect(beyond).toBeGreaterThan(size / 2);
      expect(within).toBeLessThan(size / 10);
      if (Sender === Encoder) expect(at).toBeLessThan(size / 10);
    });

    test('every match length limit, with odd dictionaries and member sizes', () => {
      const source = mixed(50_000);
      for (const matchLenLimit of sample(Array.from({ length: 269 }, (_, index) => 5 + index))) {
        trade(
          { matchLenLimit, dictionarySize: 4096 + 37 * matchLenLimit, memberSize: 4096 + matchLenLimit },
          source.subarray(100 * matchLenLimit).subarray(0, 16_000),
        );
      }
    });

    test.each(LEVELS)('each flushed message is readable before the next at level %i', (level) => {
      const [encoder, decoder] = [new Sender({ level, ...(level > 0 && { dictionarySize: 8192 }) }), new Receiver()];
      const next = seeded(level);
      const source = mixed(200 * runs(2000), level);
      for (let count = 0, start = 0; count < runs(2000); count++) {
        const message = source.subarray(start, (start += next(next(4) ? 300 : 4)));
        const readSize = count % 20 === 0 ? 1 : undefined;
        expect(receive(decoder, flushMessage(encoder, message, readSize), readSize)).toHoldBytes(message);
      }
      expect(drive(decoder, drive(encoder, NOTHING).output).errno).toBe(0);
    });

    test.each([0, 1, 6])('flushes in odd places at level %i', (level) => {
      const [encoder, decoder] = [new Sender({ level, ...(level > 0 && { dictionarySize: 4096 }) }), new Receiver()];
      const send = (message) => expect(receive(decoder, flushMessage(encoder, message))).toHoldBytes(message);
      send(NOTHING);
      send(samples['one byte']);
      encoder.syncFlush();
      send(NOTHING);
      send(mixed(encoder.writeSize()));
      encoder.finish();
      receive(decoder, readAll(encoder));
      expect(encoder.restartMember()).toBe(0);
      send(NOTHING);
      send(samples.text);
      expect(drive(decoder, drive(encoder, NOTHING).output).errno).toBe(0);
    });

    test.each([0, 1, 6])('flushes at the member limit at level %i', (level) => {
      const [encoder, decoder] = [new Sender({ level, memberSize: 4096 }), new Receiver()];
      for (const message of split(concat(samples.random, samples.text.subarray(0, 20_000)), 61)) {
        expect(receive(decoder, flushMessage(encoder, message))).toHoldBytes(message);
      }
    });
  });

  test.each(LEVELS)('level %i is about as small as C, or smaller', (level) => {
    const data = concat(samples.text, samples.records, samples.executable);
    expect(compress(data, { level }).length).toBeLessThan(1.01 * drive(new CEncoder({ level }), data).output.length);
  });
});

describeWith('xz')('xz', () => {
  test.each(LEVELS)('reads level %i', (level) => {
    const data = concat(...Object.values(samples));
    const { status, stdout } = run('xz', ['-dc'], { input: compress(data, { level, memberSize: 100_000 }) });
    expect(status).toBe(0);
    expect(stdout).toHoldBytes(data);
  });
});
