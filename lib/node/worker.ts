// The program that each worker thread runs. The build turns it into a string: see `worker-source.d.ts`.
import { parentPort } from 'node:worker_threads';
import { decoderJobs } from '../threads/decoder-jobs.js';
import { encoderJobs } from '../threads/encoder-jobs.js';
import { runWorker } from '../threads/job-host.js';

export function serve(): void {
  const runners = { decoder: decoderJobs, encoder: encoderJobs };
  const receive = runWorker(runners, (message) => parentPort?.postMessage(message));
  parentPort?.on('message', receive);
}
