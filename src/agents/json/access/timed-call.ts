import { SingleFlight } from '../../../system/single-flight.js';

const RETRY_WAIT_MS = 250;

/**
 * Runs work that may hang, one call at a time. After a timeout, callers wait only briefly until a call ends in
 * time, so that a stuck source does not delay every request.
 */
export class TimedCall {
  private readonly flight = new SingleFlight<unknown>();
  private lastTimedOut = false;

  /** Rejects at once if a call is pending. `work` is not cancelled, so it should have a timeout of its own. */
  run<Value>(timeoutMs: number, work: () => Promise<Value>): Promise<Value> {
    const timeoutError = new Error('no answer in time');
    if (this.flight.pending) return Promise.reject(timeoutError);
    return new Promise((resolve, reject) => {
      const retryTimer = this.lastTimedOut
        ? setTimeout(reject, Math.min(RETRY_WAIT_MS, timeoutMs), timeoutError)
        : undefined;
      let timedOut = false;
      const timer = setTimeout(() => {
        timedOut = true;
        reject(timeoutError);
      }, timeoutMs);
      const end = (): void => {
        clearTimeout(retryTimer);
        clearTimeout(timer);
        this.lastTimedOut = timedOut;
      };
      this.flight.run(() => work().finally(end)).then((value) => resolve(value as Value), reject);
    });
  }
}
