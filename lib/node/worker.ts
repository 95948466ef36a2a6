// The program that each worker thread runs. The build turns it into a string: see `worker-source.d.ts`.
import { parentPort } from 'node:worker_threads';
import { runWorker } from '../threads/job-host.js';

parentPort?.on(
  'message',
  runWorker((message) => parentPort?.postMessage(message)),
);
