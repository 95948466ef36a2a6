/** A counting semaphore. Callers acquire any amount of a fixed total, and are served in order of arrival. */
export class Semaphore {
  private inUse = 0;
  private readonly waiting = new Set<{ amount: number; grant: () => void }>();

  constructor(private readonly total: number) {}

  /**
   * Resolves once `amount` has been acquired. An amount larger than the total is granted when nothing else is in use.
   */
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
    for (const waiter of this.waiting) {
      if (this.inUse > 0 && this.inUse + waiter.amount > this.total) return;
      this.waiting.delete(waiter);
      this.inUse += waiter.amount;
      waiter.grant();
    }
  }
}
