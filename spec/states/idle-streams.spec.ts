// The option `hibernateAfter`. The specs move the clock that says who is idle, so none depends on the machine's speed.
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { MessageStreamDecoder, MessageStreamEncoder } from 'lzlib-ts';
import { createMessageCompress, createMessageDecompress } from 'lzlib-ts/node';
import { runInSlice } from '../../lib/pumps/time-slice';
import { concat, text } from '../support/data';
import { encodeParts } from '../support/drive-messages';
import { runScript } from '../support/run-script';
import { isHibernating } from '../support/states';

let seconds = process.uptime();
const pass = (milliseconds) => (seconds += milliseconds / 1000);
const passAtEachLook = (milliseconds) => jest.spyOn(process, 'uptime').mockImplementation(() => pass(milliseconds));
const message = text(3000);

beforeEach(() => void jest.spyOn(process, 'uptime').mockImplementation(() => seconds));
afterEach(() => jest.restoreAllMocks());

async function until(condition) {
  while (!condition()) await sleep(1);
}

/** A sender that is piped to a receiver, after one message. `states` tells which of the two hibernate. */
async function connect(senderOptions, receiverOptions = senderOptions, first = message) {
  const spies = [MessageStreamEncoder, MessageStreamDecoder].map(({ prototype }) => jest.spyOn(prototype, 'read'));
  const [sender, receiver] = [createMessageCompress(senderOptions), createMessageDecompress(receiverOptions)];
  sender.pipe(receiver);
  async function send(data) {
    sender.write(data);
    const [received] = await once(receiver, 'data');
    // A coder's last step may still wait for a time slice, and would count as activity.
    await runInSlice(() => {});
    return received;
  }
  await send(first);
  const coders = spies.map(({ mock }) => mock.contexts.at(-1));
  spies.forEach((spy) => spy.mockRestore());
  return { sender, receiver, send, states: () => coders.map(isHibernating).join() };
}

test('a stream hibernates after that long with no message, and again after the next one', async () => {
  const { send, states } = await connect({ hibernateAfter: 10 });
  for (let round = 0; round < 2; round++) {
    pass(6);
    await send('busy');
    pass(6);
    await sleep(25);
    expect(states()).toBe('false,false');
    pass(5);
    await until(() => states() === 'true,true');
    expect(await send(message)).toHoldBytes(message);
  }
});

test('each stream has its own delay, and by default never hibernates', async () => {
  const [late, early] = [await connect({ hibernateAfter: 2 ** 40 }, {}), await connect({}, { hibernateAfter: 1 })];
  pass(1000);
  await until(() => early.states() === 'false,true');
  expect(late.states()).toBe('false,false');
});

test('a receiver that is within a message hibernates only after it', async () => {
  const read = jest.spyOn(MessageStreamDecoder.prototype, 'read');
  const [receiver, bytes] = [createMessageDecompress({ hibernateAfter: 0 }), concat(...encodeParts([message]))];
  receiver.write(bytes.subarray(0, 100));
  await sleep(10);
  const [decoder] = read.mock.contexts;
  expect(isHibernating(decoder)).toBe(false);
  receiver.write(bytes.subarray(100, -2));
  expect((await once(receiver, 'data'))[0]).toHoldBytes(message);
  await until(() => isHibernating(decoder));
  expect(await receiver.end(bytes.subarray(-2)).toArray()).toEqual([]);
});

test('streams that fall idle together take many turns of the event loop, in which any may be used or dropped', async () => {
  const connections = [];
  while (connections.length < 30) connections.push(await connect({ hibernateAfter: 5, level: 0 }));
  passAtEachLook(1);
  pass(6);
  const counts = new Set();
  const kept = connections.slice(0, 20);
  for (const { sender, receiver } of connections.slice(20)) {
    await sleep(1, [sender.destroy(), receiver.destroy()]);
    counts.add(kept.filter(({ states }) => states() === 'true,true').length);
  }
  expect(Math.min(...counts)).toBeLessThan(5);
  for (const { send } of kept) expect(await send(message)).toHoldBytes(message);
  pass(6);
  await until(() => kept.every(({ states }) => states() === 'true,true'));
});

test('a message that comes between two steps of hibernating is not lost', async () => {
  const options = { hibernateAfter: 0, dictionarySize: 1 << 20, level: 1 };
  const { send, states } = await connect(options, options, Buffer.alloc(1 << 20, message));
  passAtEachLook(5);
  for (let round = 0; round < 10; round++) {
    await sleep(3 * round);
    expect(await send(text(500, round))).toHoldBytes(text(500, round));
  }
  await until(() => states() === 'true,true');
  expect(await send(text(500, 3))).toHoldBytes(text(500, 3));
});

test.each([-1, NaN, '5', true])('hibernateAfter: %p is refused', (hibernateAfter) => {
  for (const create of [createMessageCompress, createMessageDecompress])
    expect(() => create({ hibernateAfter })).toThrow(/^hibernateAfter must be/);
});

test('the timer keeps neither the process alive, nor a dropped stream or its asynchronous context', () => {
  const script = `
    const { createMessageCompress } = require('lzlib-ts/node');
    const storage = new (require('node:async_hooks').AsyncLocalStorage)();
    const references = [{}].flatMap((store) => storage.run(store, () => {
      const stream = createMessageCompress({ hibernateAfter: 3_600_000 });
      stream.write('Hello');
      return [stream, store].map((each) => new WeakRef(each));
    }));
    globalThis.kept = createMessageCompress({ hibernateAfter: 3_600_000 });
    // The write holds the stream until it has had its time slice, which may take some turns.
    let turnsLeft = 50;
    setTimeout(function look() {
      gc();
      const areCollected = references.map((each) => !each.deref());
      if (areCollected.includes(false) && turnsLeft-- > 0) setTimeout(look, 1);
      else console.log(areCollected.join());
    }, 1);`;
  expect(runScript(script, { flags: ['--expose-gc'] })).toBe('true,true');
});
