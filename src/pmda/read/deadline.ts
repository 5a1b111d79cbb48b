import { LATE } from '../../system/deadline.js';

// All deadlines share one timer, because setting a timer for each request costs more than a short reading.
const active = new Set<Deadline>();
let timer: NodeJS.Timeout | undefined;
let timerDue = Infinity;

function scheduleTimer(due: number): void {
  if (due >= timerDue) return;
  clearTimeout(timer);
  timerDue = due;
  timer = setTimeout(expireOverdue, Math.max(0, due - performance.now())).unref();
}

function expireOverdue(): void {
  timerDue = Infinity;
  for (const deadline of active) {
    if (deadline.expiresAt <= performance.now()) deadline.expire();
    else scheduleTimer(deadline.expiresAt);
  }
}

/** One deadline for all the readings of a request, which may be thousands. */
export class Deadline {
  private resolvers: ((late: typeof LATE) => void)[] = [];
  private pending = 0;

  /** `expiresAt` is on the clock of performance.now(). */
  constructor(readonly expiresAt: number) {}

  /** Resolves to LATE if the deadline passes first. The work is not cancelled. */
  race<Value>(work: Promise<Value>): Promise<Value | typeof LATE> {
    active.add(this);
    scheduleTimer(this.expiresAt);
    this.pending++;
    return new Promise((resolve, reject) => {
      this.resolvers.push(resolve);
      work.then(
        (value) => (resolve(value), this.onSettled()),
        (error) => (reject(error), this.onSettled()),
      );
    });
  }

  expire(): void {
    active.delete(this);
    for (const resolve of this.resolvers.splice(0)) resolve(LATE);
  }

  private onSettled(): void {
    if (--this.pending > 0) return;
    active.delete(this);
    this.resolvers = [];
  }
}
