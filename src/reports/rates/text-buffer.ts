import { decimal } from '../numbers.js';

const [SPACE, POINT, ZERO] = Buffer.from(' .0') as unknown as [number, number, number];
const POWERS = Array.from({ length: 12 }, (_, digits) => 10 ** digits);
const LONGEST_NUMBER = 32;

/** Text that is written straight as bytes. Making a string of each number took most of a replay's time. */
export class TextBuffer {
  private bytes = Buffer.allocUnsafe(1 << 18);
  private length = 0;

  append(piece: Uint8Array): void {
    this.reserve(piece.length);
    const { bytes, length } = this;
    for (let index = 0; index < piece.length; index++) bytes[length + index] = piece[index]!;
    this.length += piece.length;
  }

  /** A space, then as printf's %*.*f, for a number that is not negative. */
  appendNumber(value: number, width: number, digits: number): void {
    const scaled = value * POWERS[digits]!;
    // Near a half, the product's own rounding could decide the last digit.
    if (!(scaled < 2 ** 30) || Math.abs(scaled - Math.floor(scaled) - 0.5) < 1e-6) {
      return this.append(Buffer.from(` ${decimal(value, digits).padStart(width)}`));
    }
    let rest = (scaled + 0.5) | 0;
    let figures = digits + 1;
    while (figures < POWERS.length && rest >= POWERS[figures]!) figures++;
    this.reserve(width + LONGEST_NUMBER);
    const { bytes, length: start } = this;
    let at = (this.length = start + 1 + Math.max(width, digits > 0 ? figures + 1 : figures));
    for (let figure = 0; figure < figures; figure++, rest = (rest / 10) | 0) {
      if (figure === digits && digits > 0) bytes[--at] = POINT;
      bytes[--at] = ZERO + (rest % 10);
    }
    while (at > start) bytes[--at] = SPACE;
  }

  /** Empties the buffer. The result is good until the next append. */
  take(): Uint8Array {
    const text = this.bytes.subarray(0, this.length);
    this.length = 0;
    return text;
  }

  private reserve(more: number): void {
    if (this.length + more > this.bytes.length) this.bytes = Buffer.concat([this.bytes], (this.length + more) * 2);
  }
}
