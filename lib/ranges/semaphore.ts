/** An amount that is lent out in shares, first come, first served. */
export class Semaphore {
  private inUse = 0;
  private readonly waiting = new Set<{ amount: number; grant: () => void }>();

  constructor(private readonly total: number) {}

  /** Resolves once the share is free. One that is over the total waits until nothing is lent. */
  acquire(amount: number): Promise<void> {
    return new Promise((grant) => {
      this.waiting.add({ amount, grant });
      this.grantWaiting();
    });
  }

  release(amount: number): void {
    this.inUse -= amount;
    this.grantWaiting();
  }

  private grantWaiting(): void {
    for (const first of this.waiting) {
      if (this.inUse > 0 && this.inUse + first.amount > this.total) return;
      this.waiting.delete(first);
      this.inUse += first.amount;
      first.grant();
    }
  }
}
