/**
 * The first message that the worker's script posts. It holds a hash made by the build, which distinguishes this worker
 * from that of another version, and from any other script.
 */
export declare const WORKER_STAMP: string;
