import { decimal } from './decimal.js';

const [SPACE, POINT, ZERO, QUESTION] = Buffer.from(' .0?') as unknown as [number, number, number, number];
const POWERS = Float64Array.from({ length: 32 }, (_, digits) => 10 ** digits);
const LONGEST_NUMBER = 40;
const FULL = 1 << 16;

/** Each number below 10,000 as four bytes of text, the first of them lowest. */
function groupsPaddedWith(padding: number): Uint32Array {
  const groups = new Uint32Array(10_000);
  for (let number = 0; number < groups.length; number++) {
    const before = number < 10 ? padding * 0x01010101 : groups[(number / 10) | 0]!;
    groups[number] = (before >>> 8) | ((ZERO + (number % 10)) << 24);
  }
  return groups;
}

const ZERO_PADDED = groupsPaddedWith(ZERO);
const SPACE_PADDED = groupsPaddedWith(SPACE);

function upperHalf(value: number): number {
  const spread = value * (2 ** 27 + 1);
  return spread - (spread - value);
}

/** Rounds as printf does where the product is an exact half: by the product's rounding error, or else to even. */
function roundedHalf(value: number, power: number): number {
  const [product, high, powerHigh] = [value * power, upperHalf(value), upperHalf(power)];
  const [low, powerLow] = [value - high, power - powerHigh];
  const error = high * powerHigh - product + high * powerLow + low * powerHigh + low * powerLow;
  const below = Math.floor(product);
  return error > 0 || (error === 0 && below % 2 === 1) ? below + 1 : below;
}

/** Text that is written straight as bytes. Making a string of each number took most of a replay's time. */
export class TextBuffer {
  // The buffer is kept filled with spaces, so that padding needs no writes.
  private bytes = Buffer.alloc(4 * FULL, SPACE);
  private view = new DataView(this.bytes.buffer);
  private length = 0;
  private taken = 0;

  get isFull(): boolean {
    return this.length >= FULL;
  }

  appendByte(byte: number): void {
    this.reserve(1);
    this.bytes[this.length++] = byte;
  }

  append(piece: Uint8Array): void {
    this.reserve(piece.length);
    const { bytes, length } = this;
    for (let index = 0; index < piece.length; index++) bytes[length + index] = piece[index]!;
    this.length += piece.length;
  }

  /** For each, a space and then as printf's %*.*f, or ? for NaN. No number is negative, and no width above 32. */
  appendNumbers(values: Float64Array, widths: Uint8Array, decimals: Uint8Array): void {
    this.reserve(values.length * LONGEST_NUMBER);
    const { bytes, view } = this;
    let end = this.length;
    for (let column = 0; column < values.length; column++) {
      const value = values[column]!;
      const digits = decimals[column]!;
      const scaled = value * POWERS[digits]!;
      let width = widths[column]!;
      if (!(scaled < 2 ** 30)) {
        if (Number.isNaN(value)) bytes[(end += 1 + width) - 1] = QUESTION;
        else end += bytes.write(` ${decimal(value, digits).padStart(width)}`, end);
        continue;
      }
      let rest = scaled | 0;
      const fraction = scaled - rest;
      rest = (fraction === 0.5 ? roundedHalf(value, POWERS[digits]!) : rest + Number(fraction > 0.5)) | 0;
      const point = digits > 0 ? 1 : 0;
      if (width <= digits + point) width = digits + point + 1;
      while (rest >= POWERS[width - point]!) width++;
      let at = (end += 1 + width);
      // Four figures at a time, where the cell has room for their padding.
      if (digits > 0 && digits <= 4 && width >= digits + 4) {
        const whole = (rest / POWERS[digits]!) | 0;
        view.setUint32(at - 4, ZERO_PADDED[(rest - whole * POWERS[digits]!) | 0]!, true);
        bytes[(at -= digits + 1)] = POINT;
        rest = (whole / 10_000) | 0;
        view.setUint32((at -= 4), rest > 0 ? ZERO_PADDED[whole - rest * 10_000]! : SPACE_PADDED[whole]!, true);
        for (; rest > 0; rest = (rest / 10) | 0) bytes[--at] = ZERO + (rest % 10);
        continue;
      }
      for (let figure = 0; figure < digits; figure++) {
        const above = (rest / 10) | 0;
        bytes[--at] = ZERO + rest - above * 10;
        rest = above;
      }
      if (digits > 0) bytes[--at] = POINT;
      do {
        const above = (rest / 10) | 0;
        bytes[--at] = ZERO + rest - above * 10;
        rest = above;
      } while (rest > 0);
    }
    this.length = end;
  }

  /** Empties the buffer. The result is valid until the next append. */
  take(): Uint8Array {
    const text = this.bytes.subarray(0, this.length);
    this.taken ||= this.length;
    this.length = 0;
    return text;
  }

  private reserve(more: number): void {
    if (this.taken > 0) this.bytes.fill(SPACE, 0, this.taken);
    this.taken = 0;
    if (this.length + more > this.bytes.length) {
      this.bytes = Buffer.concat([this.bytes, Buffer.alloc(this.length + more, SPACE)]);
      this.view = new DataView(this.bytes.buffer, this.bytes.byteOffset);
    }
  }
}
