// The program that each worker thread runs.
import { parentPort } from 'node:worker_threads';
import { Host } from '../threads/host.js';
import { READY, type Request } from '../threads/protocol.js';

/** No timer waits on a worker, so its steps can be long. */
const ENCODING_STEP = 1 << 16;

const host = new Host(ENCODING_STEP, (report) => parentPort?.postMessage(report));
parentPort?.on('message', (request: Request) => host.receive(request)).postMessage(READY);
