// The program that each Web Worker runs. The build turns it into the string `workerSource` and the file
// `lzlib-ts/worker.js`, and makes both post `WORKER_STAMP` first.
import { runWorker } from '../threads/job-host.js';
import type { WorkerRequest } from '../threads/protocol.js';

const receive = runWorker((message) => postMessage(message));
addEventListener('message', ({ data }: MessageEvent<WorkerRequest>) => receive(data));
