// A server whose connections were each once busy, and of which a few are active at a time. probe.js runs it.
const { monitorEventLoopDelay } = require('node:perf_hooks');
const { setTimeout: sleep } = require('node:timers/promises');
const zlib = require('node:zlib');
const { createMessageCompress, createMessageDecompress } = require('lzlib-ts/node');
const { median, totalLength } = require('./measure');

/** What a connection carries while it is busy, which fills a dictionary of 64 KiB, and the least in each write. */
const [BUSY_SIZE, WRITE_SIZE] = [66_000, 3000];
const [flush, hibernateAfter] = [zlib.constants.Z_SYNC_FLUSH, 500];
const OPEN = {
  deflate: () => [zlib.createDeflateRaw({ flush }), zlib.createInflateRaw({ flush })],
  ours: () => [createMessageCompress({ hibernateAfter }), createMessageDecompress({ hibernateAfter })],
};
/** Afterwards, each active connection carries a message in each turn. Others take over after `TURNS` turns. */
const [GROUPS, TURNS, TURN_MILLISECONDS] = [10, 10, 200];

/** Pipes a sender to a receiver. Returns a function that sends at least `size` bytes, and waits for them. */
function connect(side, messages, place) {
  const [sender, receiver] = OPEN[side]();
  let [sizeLeft, onArrival] = [0, null];
  sender.pipe(receiver).on('data', ({ length }) => (sizeLeft -= length) || onArrival());
  return (size) =>
    new Promise((resolve) => {
      const batch = [];
      while (totalLength(batch) < size) batch.push(messages[place++ % messages.length]);
      [sizeLeft, onArrival] = [totalLength(batch), resolve];
      sender.write(Buffer.concat(batch));
    });
}

/**
 * Returns the process's resident memory while the active connections change, and the event loop's longest delay then.
 * Nothing here asks for a garbage collection.
 */
async function serve({ side, count, activeShare }, messages) {
  const activeCount = count * activeShare;
  const connections = [];
  while (connections.length < count) {
    const place = (index) => Math.floor(((connections.length + index) * 0.618 * messages.length) % messages.length);
    const group = Array.from({ length: activeCount }, (_, index) => connect(side, messages, place(index)));
    for (let size = 0; size < BUSY_SIZE; size += WRITE_SIZE) await Promise.all(group.map((send) => send(WRITE_SIZE)));
    connections.push(...group);
    // The next group comes once this one has fallen idle.
    if (side === 'ours') await sleep(hibernateAfter);
  }
  const delays = monitorEventLoopDelay({ resolution: 1 });
  delays.enable();
  const sizes = [];
  for (let group = 0; group < GROUPS; group++) {
    const active = connections.filter((_, index) => index % (count / activeCount) === group);
    for (let turn = 0; turn < TURNS; turn++) {
      await Promise.all([sleep(TURN_MILLISECONDS), ...active.map((send) => send(1))]);
      sizes.push(process.memoryUsage.rss());
    }
  }
  delays.disable();
  return { size: median(sizes), delay: delays.max / 1e6 };
}

module.exports = { serve };
