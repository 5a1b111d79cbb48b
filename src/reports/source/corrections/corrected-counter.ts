/** Follows a counter whose increases are too large, and gives the counter that it should have been. */
export class CorrectedCounter {
  private last = NaN;
  private excess = 0;

  /** NaN without an earlier value, and negative after a reset. */
  increaseTo(value: number): number {
    return value - this.last;
  }

  /** Moves on to a value, of whose increase at most `allowed` is real. */
  advance(value: number, allowed: number): number {
    const increase = this.increaseTo(value);
    // Starting again from 0 makes sure that a reset still shows as a decrease.
    if (increase < 0) this.excess = value;
    else if (increase > allowed) this.excess += increase - allowed;
    this.last = value;
    return value - this.excess;
  }
}
