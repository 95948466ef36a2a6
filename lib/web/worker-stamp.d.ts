/** The worker's first message, which tells it from another version's, and from any other script. The build writes it. */
export declare const WORKER_STAMP: string;
