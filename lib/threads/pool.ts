// The workers that all streams and calls of a thread share.
import { availableParallelism } from 'node:os';
import type { Report, Request } from './protocol.js';
import { Thread } from './thread.js';

/** A worker with no job ends after this long, which frees its memory. */
const IDLE_MILLISECONDS = 5000;

/** What the pool needs of a job. */
export interface Client {
  readonly id: number;
  /** It has all its input and never waits for its reader. A worker runs one such at a time, which bounds their memory. */
  readonly isExclusive: boolean;
  /** The pool may grow to this many workers for it, or to the number of processors if that is more. */
  readonly threads: number;
  begin(seat: Seat): void;
  receive(report: Report): void;
}

/** One worker, and the jobs on it. */
export class Seat {
  /** Only the jobs that await an answer are held strongly, so that a forgotten stream is collected. */
  readonly clients = new Map<number, WeakRef<Client>>();
  readonly busyClients = new Set<Client>();
  exclusiveId: number | null = null;
  private idleTimer: NodeJS.Timeout | undefined;
  private readonly thread = new Thread(
    (report) => this.clients.get(report.id)?.deref()?.receive(report),
    (cause) => this.failAll(cause),
  );

  admit(client: Client): void {
    clearTimeout(this.idleTimer);
    this.clients.set(client.id, new WeakRef(client));
    if (client.isExclusive) this.exclusiveId = client.id;
    forgotten.register(client, [this, client.id]);
    client.begin(this);
  }

  send(request: Request): void {
    this.thread.send(request);
  }

  setBusy(client: Client, isBusy: boolean): void {
    this.busyClients[isBusy ? 'add' : 'delete'](client);
    this.thread.hold(this.busyClients.size > 0);
  }

  /** Ends a job, and gives its place to the next. */
  dismiss(id: number): void {
    const client = this.clients.get(id)?.deref();
    if (!this.clients.delete(id)) return;
    this.send({ id, kind: 'close' });
    if (client) this.setBusy(client, false);
    if (id === this.exclusiveId) this.exclusiveId = null;
    if (this.clients.size === 0) this.idleTimer = setTimeout(() => this.retire(), IDLE_MILLISECONDS).unref();
    seatWaitingClients();
  }

  private retire(): void {
    seats.delete(this);
    this.thread.end();
  }

  private failAll(cause: string): void {
    this.retire();
    const message = `a worker thread died: ${cause}`;
    for (const [id, client] of [...this.clients]) client.deref()?.receive({ id, kind: 'failed', message });
    seatWaitingClients();
  }
}

const seats = new Set<Seat>();
const waiting = new Set<Client>();
const forgotten = new FinalizationRegistry<[Seat, number]>(([seat, id]) => seat.dismiss(id));

/** The least busy worker that can take `client`, or a new one if all have work and there is room. */
function findSeat(client: Client): Seat | undefined {
  const load = (seat: Seat) => seat.busyClients.size + seat.clients.size / (seat.clients.size + 1);
  const [best] = [...seats]
    .filter((seat) => !client.isExclusive || seat.exclusiveId === null)
    .sort((first, second) => load(first) - load(second));
  if (best?.busyClients.size === 0 || seats.size >= Math.max(client.threads, availableParallelism())) return best;
  const seat = new Seat();
  seats.add(seat);
  return seat;
}

function seatWaitingClients(): void {
  for (const client of waiting) {
    const seat = findSeat(client);
    if (!seat) return;
    waiting.delete(client);
    seat.admit(client);
  }
}

/** Gives `client` a worker: at once, or, if it is exclusive, in its turn. */
export function requestSeat(client: Client): void {
  const seat = findSeat(client);
  if (seat) seat.admit(client);
  else waiting.add(client);
}

/** Takes back a request that has not been met. */
export function withdraw(client: Client): void {
  waiting.delete(client);
}
