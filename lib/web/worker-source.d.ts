/** `worker.ts` with all that it imports, as one script. The build writes it. A string survives any bundler. */
export declare const workerSource: string;
