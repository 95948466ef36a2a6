// How Node's message streams pass short messages: with no turn of the event loop, and yet within the time slice.
import { AsyncLocalStorage } from 'node:async_hooks';
import { once } from 'node:events';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { createMessageCompress, createMessageDecompress } from 'lzlib-ts/node';

/** The time and the event loop's idle time, which only the specs move. */
const clock = { now: 1e12, idleTime: 0 };
const { nodeTiming } = performance;

/** As if the event loop had waited a second for an event. */
const idle = () => [(clock.now += 1000), (clock.idleTime += 1000)];

/** Lets all that is queued with `process.nextTick` run, and what that queues, but gives the event loop no turn. */
const afterTicks = () => new Promise((resolve) => process.nextTick(resolve));

beforeEach(() => {
  jest.spyOn(Date, 'now').mockImplementation(() => clock.now);
  Object.defineProperty(performance, 'nodeTiming', { value: clock, configurable: true });
  idle();
});

afterEach(() => {
  jest.restoreAllMocks();
  Object.defineProperty(performance, 'nodeTiming', { value: nodeTiming });
});

/** A sender that is piped to a receiver, and the messages that have arrived. A first message has set them flowing. */
async function connect(onMessage = (message: string): unknown => message) {
  const [sender, receiver] = [createMessageCompress(), createMessageDecompress()];
  const arrived: unknown[] = [];
  sender.pipe(receiver);
  sender.write('first');
  await once(receiver, 'data');
  await nextTurn();
  receiver.on('data', (message) => arrived.push(onMessage(String(message))));
  return { sender, receiver, arrived };
}

test('a message on a quiet connection arrives with no turn of the event loop', async () => {
  const { sender, arrived } = await connect();
  for (const message of ['one', '', 'three']) {
    idle();
    sender.write(message);
    await afterTicks();
    expect(arrived.splice(0)).toEqual([message]);
  }
});

test('a message waits for a turn if the slice is used up, and the event loop has not been idle', async () => {
  const { sender, receiver, arrived } = await connect();
  idle();
  sender.write('one');
  await afterTicks();
  clock.now += 1000;
  sender.write('two');
  await afterTicks();
  expect(arrived).toEqual(['one']);
  await once(receiver, 'data');
  expect(arrived).toEqual(['one', 'two']);
});

test('a burst on many connections keeps to the slice, to its order and to each asynchronous context', async () => {
  const context = new AsyncLocalStorage();
  const connections = [];
  // Each message seems to take a millisecond.
  while (connections.length < 10)
    connections.push(await connect((message) => (clock.now++, `${message} ${context.getStore()}`)));
  const total = () => connections.flatMap(({ arrived }) => arrived).length;
  idle();
  for (const message of ['a', 'b', 'c'])
    connections.forEach(({ sender }, id) => context.run(id, () => sender.write(message)));
  await afterTicks();
  const perTurn = [total()];
  for (let before = total(); before < 30; before = total()) perTurn.push((await nextTurn(), total() - before));
  expect(Math.max(...perTurn)).toBe(4);
  connections.forEach(({ arrived }, id) => expect(arrived).toEqual([`a ${id}`, `b ${id}`, `c ${id}`]));
});

test('a listener may answer on the stream that called it, many times over', async () => {
  const { sender, receiver, arrived } = await connect(
    (message) => (+message < 5000 ? sender.write(String(+message + 1)) : sender.end(), +message),
  );
  idle();
  sender.write('1');
  await once(receiver, 'end');
  expect(arrived).toEqual(Array.from({ length: 5000 }, (_, index) => index + 1));
});

test('nothing comes out within write, so a listener that is added after it misses nothing', async () => {
  const { sender, receiver, arrived } = await connect();
  idle();
  sender.write('one');
  expect(arrived).toEqual([]);
  expect(String(await once(receiver, 'data'))).toBe('one');
});

test('a listener that writes while it is given a buffered chunk does not reorder the output', async () => {
  const [sender, receiver] = [createMessageCompress(), createMessageDecompress()];
  await new Promise((resolve) => sender.write('one', resolve));
  sender.once('data', () => sender.end('two'));
  expect((await sender.pipe(receiver).toArray()).map(String)).toEqual(['one', 'two']);
});

test('a listener may destroy the streams while more messages wait', async () => {
  const { sender, receiver, arrived } = await connect((message) => (sender.destroy(), receiver.destroy(), message));
  idle();
  const closed = Promise.all([once(sender, 'close'), once(receiver, 'close')]);
  sender.write('one');
  sender.write('two');
  await closed;
  expect(arrived).toEqual(['one']);
});
