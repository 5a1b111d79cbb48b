import { closeSync, fstatSync, openSync, readSync } from 'node:fs';

// Just enough of LOGARCHIVE(5) to distinguish a whole record from a damaged one. libpcp reads their contents.

const CHUNK = 1 << 16;
const MAGIC = 0x500526;
const SHORTEST_RECORD = 12;
const [INDOM_V2, INDOM, INDOM_DELTA] = [2, 5, 6];
const IN_SITU = 0;

export interface Format {
  readonly labelSize: number;
  readonly stampSize: number;
  readonly indexEntrySize: number;
}

const FORMATS: Readonly<Record<number, Format>> = {
  2: { labelSize: 132, stampSize: 8, indexEntrySize: 20 },
  3: { labelSize: 808, stampSize: 12, indexEntrySize: 32 },
};

/** In microseconds. */
function timeAt(bytes: Buffer, offset: number, { stampSize }: Format): number {
  const [first, second] = [bytes.readUInt32BE(offset), bytes.readUInt32BE(offset + 4)];
  if (stampSize === 8) return first * 1e6 + second;
  // One of the two words of the seconds is 0, and which one depends on the writer's byte order.
  return (first + second) * 1e6 + Math.floor(bytes.readUInt32BE(offset + 8) / 1000);
}

/** An uncompressed volume, metadata file or index. */
export class LogFile {
  readonly size: number;
  /** Undefined without a whole label. */
  readonly format: Format | undefined;
  private chunk = Buffer.alloc(0);
  private chunkStart = 0;

  constructor(private readonly descriptor: number) {
    this.size = fstatSync(descriptor).size;
    const magic = this.word(4);
    const format = magic >>> 8 === MAGIC ? FORMATS[magic & 0xff] : undefined;
    this.format = format && this.lengthAt(0) === format.labelSize ? format : undefined;
  }

  static reading<Value>(path: string, work: (file: LogFile) => Value): Value {
    const descriptor = openSync(path, 'r');
    try {
      return work(new LogFile(descriptor));
    } finally {
      closeSync(descriptor);
    }
  }

  /** Returns fewer bytes at the end of the file. */
  bytes(position: number, length: number): Buffer {
    if (!this.holds(position, length)) {
      const chunk = Buffer.allocUnsafe(Math.max(length, CHUNK));
      this.chunk = chunk.subarray(0, readSync(this.descriptor, chunk, 0, chunk.length, position));
      this.chunkStart = position;
    }
    return this.chunk.subarray(position - this.chunkStart, position - this.chunkStart + length);
  }

  /** The big-endian 32-bit word at a position, or 0 outside the file. */
  word(position: number): number {
    if (position < 0 || position + 4 > this.size) return 0;
    if (this.holds(position, 4)) return this.chunk.readUInt32BE(position - this.chunkStart);
    const word = Buffer.alloc(4);
    readSync(this.descriptor, word, 0, 4, position);
    return word.readUInt32BE();
  }

  /** The length of the record here, or 0 if its header and trailer give different lengths. */
  lengthAt(position: number): number {
    const length = this.word(position);
    return length >= SHORTEST_RECORD && this.word(position + length - 4) === length ? length : 0;
  }

  endsWithWholeRecord(): boolean {
    const length = this.word(this.size - 4);
    return length > 0 && this.lengthAt(this.size - length) === length;
  }

  /** Where the first record that is not whole begins. */
  endOfWholeRecords(): number {
    let position = 0;
    for (let length; (length = this.lengthAt(position)) > 0;) position += length;
    return position;
  }

  /** The file's label, with this volume number in it. */
  label(volume: number): Buffer {
    const { labelSize, stampSize } = this.format!;
    const label = Buffer.from(this.bytes(0, labelSize));
    label.writeInt32BE(volume, 12 + stampSize);
    return label;
  }

  /** For a metadata file: the times at which any of these indoms is described, in order. */
  indomTimes(indoms: ReadonlySet<number>): number[] {
    const format = this.format!;
    const times: number[] = [];
    for (let position = format.labelSize, length; (length = this.lengthAt(position)) > 0; position += length) {
      const head = this.bytes(position, 12 + format.stampSize);
      if (![INDOM_V2, INDOM, INDOM_DELTA].includes(head.readUInt32BE(4))) continue;
      if (indoms.has(head.readUInt32BE(8 + format.stampSize))) times.push(timeAt(head, 8, format));
    }
    return times.sort((one, other) => one - other);
  }

  /** For a volume: the record here, if all its counts and offsets are valid. */
  validRecordAt(position: number, { stampSize }: Format): Buffer | undefined {
    const head = 8 + stampSize;
    if (!this.holds(position, head)) this.bytes(position, head);
    const length = this.word(position);
    if (length < head + 4 || length % 4 !== 0 || this.word(position + stampSize) >= 1e9) return undefined;
    if (this.lengthAt(position) === 0) return undefined;
    const record = this.bytes(position, length);
    return record.length === length && hasValidValues(record, head) ? record : undefined;
  }

  private holds(position: number, length: number): boolean {
    return position >= this.chunkStart && position + length <= this.chunkStart + this.chunk.length;
  }
}

function hasValidValues(record: Buffer, head: number): boolean {
  const view = new DataView(record.buffer, record.byteOffset, record.length);
  const end = record.length - 4;
  let [position, blocks] = [head, 0];
  for (let sets = view.getUint32(head - 4); sets > 0; sets--) {
    if (position + 8 > end || view.getUint32(position) === 0) return false;
    const count = view.getInt32(position + 4);
    position += 8;
    if (count <= 0) continue;
    const first = position + 4;
    position = first + count * 8;
    if (position > end) return false;
    if (view.getUint32(first - 4) === IN_SITU) continue;
    for (let value = first; value < position; value += 8, blocks++) {
      // An offset counts words from the start of a PDU, whose header is two words longer.
      const block = (view.getUint32(value + 4) - 2) * 4;
      const size = block >= position && block < end ? view.getUint32(block) & 0xffffff : 0;
      if (size < 4 || block + size > end) return false;
    }
  }
  return blocks > 0 || position === end;
}

/** A mark record one microsecond after this record, which is where a failed read resumes. */
export function markAfter(record: Buffer, { stampSize }: Format): Buffer {
  const mark = Buffer.alloc(12 + stampSize);
  record.copy(mark, 4, 4, 4 + stampSize);
  const [microsecond, second] = stampSize === 8 ? [1, 1e6] : [1000, 1e9];
  const fraction = mark.readUInt32BE(stampSize) + microsecond;
  const seconds = mark.readUInt32BE(4) === 0 && stampSize > 8 ? 8 : 4;
  mark.writeUInt32BE(fraction % second, stampSize);
  if (fraction >= second) mark.writeUInt32BE((mark.readUInt32BE(seconds) + 1) >>> 0, seconds);
  mark.writeUInt32BE(mark.length, 0);
  mark.writeUInt32BE(mark.length, mark.length - 4);
  return mark;
}
