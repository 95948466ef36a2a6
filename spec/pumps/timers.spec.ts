import { afterEventLoopTurn } from '../../lib/pumps/timers';

const turn = () => new Promise<string>((resolve) => afterEventLoopTurn(false, () => resolve('called')));
const { setImmediate, MessageChannel } = globalThis;

afterEach(() => {
  jest.useRealTimers();
  Object.assign(globalThis, { setImmediate, MessageChannel });
});

test('a MessageChannel that throws is tried once, and a timeout stands in', async () => {
  const broken = jest.fn(() => {
    throw new Error('not supported');
  });
  Object.assign(globalThis, { setImmediate: undefined, MessageChannel: broken });
  expect([await turn(), await turn(), broken.mock.calls.length]).toEqual(['called', 'called', 1]);
});

test('with fake timers and no MessageChannel, work still goes on', async () => {
  jest.useFakeTimers();
  Object.assign(globalThis, { MessageChannel: undefined });
  expect(await turn()).toBe('called');
});
