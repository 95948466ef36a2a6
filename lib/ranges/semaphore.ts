/** An amount that is lent out in shares, first come, first served. */
export class Budget {
  private lent = 0;
  private readonly waiting = new Set<{ share: number; grant: () => void }>();

  constructor(private readonly total: number) {}

  /** Resolves once the share is free. One that is over the total waits until nothing is lent. */
  borrow(share: number): Promise<void> {
    return new Promise((grant) => {
      this.waiting.add({ share, grant });
      this.lend();
    });
  }

  giveBack(share: number): void {
    this.lent -= share;
    this.lend();
  }

  private lend(): void {
    for (const first of this.waiting) {
      if (this.lent > 0 && this.lent + first.share > this.total) return;
      this.waiting.delete(first);
      this.lent += first.share;
      first.grant();
    }
  }
}
