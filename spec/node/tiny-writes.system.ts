import { runScript } from '../support/run-script';

describe.each([0, 2])('single bytes, with %i threads,', (threads) => {
  test.each([
    ["waits for 'drain'", "if (!stream.write(byte)) await once(stream, 'drain')"],
    ['never waits', 'stream.write(byte)'],
    ['writes strings', "stream.write(String.fromCharCode(byte[0]), 'latin1')"],
    ['waits for each callback', 'await new Promise((resolve) => stream.write(byte, resolve))'],
  ])('fit a small heap if the caller %s', (_, write) => {
    const script = `const { once } = require('node:events');
      const data = require('./spec/support/data').randomBytes(200_000);
      const packed = require('lzlib-ts').compress(data, { level: 0 });
      const stream = require('lzlib-ts/node').createDecompress({ threads: ${threads} });
      const hash = (bytes) => require('node:crypto').createHash('md5').update(bytes);
      const output = hash('');
      stream.on('data', (chunk) => output.update(chunk)).on('end', () => console.log(output.digest().equals(hash(data).digest())));
      (async () => {
        for (let index = 0; index < packed.length; index++) { const byte = packed.subarray(index, index + 1); ${write}; }
        stream.end();
      })();`;
    expect(runScript(script, { flags: ['--max-old-space-size=12'] })).toBe('true');
  });
});
