/** Allows one call at a time to work that may hang, so that retries never pile up behind it. */
export class SingleFlight<Value> {
  private current: Promise<Value> | undefined;

  get pending(): Promise<Value> | undefined {
    return this.current;
  }

  /** Starts `work`, or shares the result of the pending call. To refuse a second caller, check `pending` first. */
  run(work: () => Promise<Value>): Promise<Value> {
    return (this.current ??= this.clearAfter(work()));
  }

  private async clearAfter(result: Promise<Value>): Promise<Value> {
    try {
      return await result;
    } finally {
      this.current = undefined;
    }
  }
}
