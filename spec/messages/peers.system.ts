// The docs' recipe for a peer that uses liblzma. Each message must arrive before the next is sent.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createCompress, createDecompress } from 'lzlib-ts/node';
import { concat, randomBytes, text } from '../support/data';
import { matchesIn } from '../support/docs';
import { describeWith } from '../support/tools';

const options = { format: 'xz', raw: true, dictionarySize: 1 << 16 } as const;
const asLine = (bytes) =>
  concat(
    bytes.filter((byte) => byte !== 10),
    '\n',
  );
const lines = [text(60), text(60), Buffer.alloc(0), randomBytes(3000), text(200_000), text(60)].map(asLine);

/** Writes each line to `input`, and expects it from `output` before it writes the next. Then ends the child. */
async function expectEchoes(child, input, output) {
  const chunks = output[Symbol.asyncIterator]();
  for (const line of lines) {
    input.write(line);
    let echo = Buffer.alloc(0);
    while (echo.length < line.length) echo = concat(echo, (await chunks.next()).value);
    expect(echo).toHoldBytes(line);
  }
  const exited = once(child, 'exit');
  input.end();
  expect([(await chunks.next()).done, await exited]).toEqual([true, [0, null]]);
}

describeWith('python3')("Python's lzma", () => {
  test.each([0, 1, 6, 9])(
    "reads each message at once, and answers, with the docs' program, at level %i",
    async (level) => {
      const [program] = matchesIn('docs/peers.md', /```python\n(.*?)```/gs);
      const python = spawn('python3', ['-c', program], { stdio: ['pipe', 'pipe', 'inherit'] });
      const sender = createCompress({ ...options, level, flushEachChunk: true });
      sender.pipe(python.stdin);
      await expectEchoes(python, sender, python.stdout.pipe(createDecompress(options)));
    },
  );
});

describeWith('xz')("liblzma's sync flushes", () => {
  test('give each message at once', async () => {
    const xz = spawn('xz', ['-c', '--format=raw', '--lzma2=dict=64KiB', '--flush-timeout=1']);
    await expectEchoes(xz, xz.stdin, xz.stdout.pipe(createDecompress(options)));
  });
});
