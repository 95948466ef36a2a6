import { compress } from 'lzlib-ts';
import { root, run } from '../support/tools';

let slice;
beforeEach(() => jest.isolateModules(() => (slice = jest.requireActual('../../lib/pumps/time-slice'))));
afterEach(() => [jest.restoreAllMocks(), jest.useRealTimers()]);

/** Runs workers that each take `stepCount` steps. Gives who took the steps of each turn of the event loop. */
async function stepsByTurn(workerCount, stepCount, onStep = () => {}) {
  const turns = [[]];
  let immediate;
  const turn = () => (immediate = setImmediate(() => [turns.push([]), turn()]));
  turn();
  async function work(_, worker) {
    for (let left = stepCount; left > 0;) {
      await slice.runInSlice(() => {
        do {
          turns.at(-1).push(worker);
          onStep();
        } while (--left > 0 && !slice.isSliceOver(1));
      });
    }
  }
  await Promise.all(Array.from({ length: workerCount }, work));
  clearImmediate(immediate);
  return turns.filter((steps) => steps.length > 0);
}

test('all share one slice, and take it in turns', async () => {
  let time = 0;
  jest.spyOn(Date, 'now').mockImplementation(() => time);
  const turns = await stepsByTurn(50, 24, () => time++);
  expect(turns).toEqual(Array.from({ length: 300 }, (_, turn) => Array(4).fill(turn % 50)));
});

test('a slice ends by work where the clock stands still', async () => {
  jest.spyOn(Date, 'now').mockReturnValue(1000);
  const turns = await stepsByTurn(3, 100);
  expect(turns.flat()).toHaveLength(300);
  expect(Math.max(...turns.map((steps) => steps.length))).toBeLessThan(20);
});

test('a turn that is lost holds up nobody who comes later', async () => {
  jest.useFakeTimers();
  const first = slice.runInSlice(() => 'first');
  jest.useRealTimers();
  expect(await Promise.all([first, slice.runInSlice(() => 'second')])).toEqual(['first', 'second']);
});

describe('on workerd', () => {
  beforeEach(() => {
    Object.assign(globalThis, { WebSocketPair: class {} });
    jest.useFakeTimers();
    // These specs move the clock by hand, with timers that pass for real ones.
    const fake = setTimeout;
    globalThis.setTimeout = (...args) => fake(...args);
  });
  afterEach(() => Reflect.deleteProperty(globalThis, 'WebSocketPair'));
  const useUpSlice = () => slice.isSliceOver(100) || slice.isSliceOver(100);

  test('timers run between any two slices, and all take turns', async () => {
    const events: unknown[] = [];
    async function work(_, worker) {
      for (let round = 0; round < 3; round++) await slice.runInSlice(() => [events.push(worker), useUpSlice()]);
    }
    setInterval(() => events.at(-1) === 'timer' || events.push('timer'), 1);
    const done = Promise.all(Array.from({ length: 20 }, work));
    await jest.advanceTimersByTimeAsync(150);
    expect(events.map((event) => event === 'timer')).toEqual(Array.from({ length: 121 }, (_, at) => at % 2 === 0));
    const workers = events.filter((event) => event !== 'timer');
    expect([0, 20, 40].map((start) => new Set(workers.slice(start, start + 20)).size)).toEqual([20, 20, 20]);
    await done;
  });

  test('nobody waits for a fake timer', async () => {
    Object.assign(setTimeout, { clock: {} });
    const work = () => slice.runInSlice(useUpSlice);
    expect(await Promise.all([work(), work(), work()])).toEqual([true, true, true]);
  });

  test('a request that has ended, and lost its timer, holds up nobody', async () => {
    void slice.runInSlice(() => {});
    jest.clearAllTimers();
    const work = jest.fn();
    void slice.runInSlice(work);
    await jest.advanceTimersByTimeAsync(2);
    expect(work).toHaveBeenCalledTimes(1);
  });
});

test('an exception goes to its own caller alone', async () => {
  const results = await Promise.allSettled([slice.runInSlice(() => JSON.parse('{')), slice.runInSlice(() => 1)]);
  expect(results.map(({ status }) => status)).toEqual(['rejected', 'fulfilled']);
});

test.each(['', 'globalThis.WebSocketPair = class {};'])(
  'timers run with a stopped clock and no setImmediate: %s',
  (setUp) => {
    const script = `${setUp}
    delete globalThis.setImmediate;
    let [ticks, size] = [0, 0];
    Date.now = () => ticks;
    const timer = setInterval(() => ticks++, 1);
    const coded = ReadableStream.from([new Uint8Array(1e6)]).pipeThrough(new (require('lzlib-ts').LzipCompressionStream)({ level: 0 }));
    coded.pipeTo(new WritableStream({ write: (chunk) => void (size += chunk.length) })).then(() => {
      clearInterval(timer);
      console.log(ticks > 10, size);
    });`;
    const { stdout } = run(process.execPath, ['-e', script], { cwd: root });
    expect(String(stdout)).toBe(`true ${compress(new Uint8Array(1e6), { level: 0 }).length}\n`);
  },
);
