// A page with no set-up. Where no worker starts, it writes the same bytes, so this counts the workers that get jobs.
import {
  compressAsync,
  createDecompress,
  createMessageCompress,
  createMessageDecompress,
  type DecoderStreamEnds,
  type Message,
} from 'lzlib-ts/web';

const workersInUse = new Set<Worker>();
const { postMessage } = Worker.prototype;
Worker.prototype.postMessage = function (this: Worker, request: unknown) {
  workersInUse.add(this);
  postMessage.call(this, request);
};

async function sendAsMessage(message: Message): Promise<string> {
  const source = new ReadableStream<Message>({
    start: (controller) => (controller.enqueue(message), controller.close()),
  });
  const receiver: DecoderStreamEnds = createMessageDecompress();
  const text = await new Response(source.pipeThrough(createMessageCompress()).pipeThrough(receiver)).text();
  return receiver.unusedInput().length === 0 ? text : 'wrong';
}

async function roundTrip(): Promise<string> {
  const text = Array.from({ length: 50_000 }, (_, index) => index * index).join();
  const packed = await compressAsync(text, { format: 'xz', threads: 2, pieceSize: 1 << 16 });
  let total = 0;
  const stream = createDecompress({ format: 'auto', threads: 2, onProgress: (_, written) => (total = written) });
  const restored = await new Response(new Blob([packed]).stream().pipeThrough(stream)).text();
  if ((await sendAsMessage({ data: 'token', compress: false })) !== 'token') return 'wrong';
  return restored === text && total === text.length ? `restored on ${workersInUse.size} workers` : 'wrong';
}

void roundTrip()
  .catch(String)
  .then((outcome) => (document.title = outcome));
