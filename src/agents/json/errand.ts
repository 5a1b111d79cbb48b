const SHORT_PATIENCE_MS = 250;

/** Work that may hang. It is never out twice, and after being late it gets only a short wait until it is in time. */
export class Errand {
  private isOut = false;
  private wasLate = false;

  /** `work` should give up by itself after `limitMs`, where it can. */
  run<Value>(limitMs: number, work: () => Promise<Value>): Promise<Value> {
    const late = new Error('no answer in time');
    if (this.isOut) return Promise.reject(late);
    this.isOut = true;
    return new Promise((resolve, reject) => {
      const patience = this.wasLate ? setTimeout(reject, Math.min(SHORT_PATIENCE_MS, limitMs), late) : undefined;
      let isLate = false;
      const limit = setTimeout(() => {
        isLate = true;
        reject(late);
      }, limitMs);
      const end = (): void => {
        clearTimeout(patience);
        clearTimeout(limit);
        this.isOut = false;
        this.wasLate = isLate;
      };
      work().finally(end).then(resolve, reject);
    });
  }
}
