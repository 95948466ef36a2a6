// The program that each Web Worker runs. The build makes a string of it, and the file `lzlib-ts/worker.js`.
import { runWorker } from '../threads/job-host.js';
import type { WorkerRequest } from '../threads/protocol.js';

const receive = runWorker((message) => postMessage(message));
addEventListener('message', ({ data }: MessageEvent<WorkerRequest>) => receive(data));
