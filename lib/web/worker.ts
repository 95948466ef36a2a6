// The programs that a Web Worker runs. The build turns each into a script that posts `WORKER_STAMP` and then calls it.
import { decoderJobs } from '../threads/decoder-jobs.js';
import { encoderJobs } from '../threads/encoder-jobs.js';
import { type JobRunners, runWorker } from '../threads/job-host.js';
import type { WorkerRequest } from '../threads/protocol.js';

function serve(runners: JobRunners): void {
  const receive = runWorker(runners, (message) => postMessage(message));
  addEventListener('message', ({ data }: MessageEvent<WorkerRequest>) => receive(data));
}

export const serveDecoders = () => serve({ decoder: decoderJobs });
export const serveEncoders = () => serve({ encoder: encoderJobs });
export const serveBoth = () => serve({ decoder: decoderJobs, encoder: encoderJobs });
