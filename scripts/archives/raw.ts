import { closeSync, openSync, writeFileSync, writeSync } from 'node:fs';

// Written as LOGARCHIVE(5) describes version 2, because libpcp_import takes minutes over so many values.

const START = Date.UTC(2026, 8, 1) / 1000;
const STEP = 60;
const U64 = 3;
export const [COUNTER, INSTANT] = [1, 3];
export const [COUNT, BYTE, KBYTE, MILLISEC, NANOSEC] = [0x00100000, 0x10000000, 0x10010000, 0x01002000, 0x01000000];

export interface Metric {
  readonly name: string;
  readonly indom: number;
  readonly semantics: number;
  readonly units: number;
  readonly value: (instance: number, day: number) => number;
}

function int32s(...values: number[]): Buffer {
  const bytes = Buffer.alloc(values.length * 4);
  values.forEach((value, index) => bytes.writeInt32BE(value | 0, index * 4));
  return bytes;
}

function framed(...parts: Buffer[]): Buffer {
  const length = int32s(parts.reduce((sum, part) => sum + part.length, 8));
  return Buffer.concat([length, ...parts, length]);
}

function label(volume: number): Buffer {
  const text = (value: string, size: number): Buffer => Buffer.from(value.padEnd(size, '\0'));
  return framed(int32s(0x50052602, 1, START, 0, volume), text('busy', 64), text('UTC', 40));
}

const identifier = (number: number): number => (245 << 22) | number;

function metadata(metrics: readonly Metric[], indoms: readonly string[][]): Buffer {
  const descriptors = metrics.map(({ name, indom, semantics, units }, item) =>
    framed(int32s(1, identifier(item), U64, identifier(indom), semantics, units, 1, name.length), Buffer.from(name)),
  );
  const instances = indoms.map((names, indom) => {
    let end = 0;
    const offsets = names.map(({ length }) => (end += length + 1) - length - 1);
    const head = int32s(2, START, 0, identifier(indom), names.length, ...names.keys(), ...offsets);
    return framed(head, Buffer.from(`${names.join('\0')}\0`));
  });
  return Buffer.concat([label(-1), ...descriptors, ...instances]);
}

/** A record without its time and values, and where the values' blocks begin in it. */
function blankRecord(counts: readonly number[]): [Buffer, number] {
  const firstBlock = counts.reduce((sum, count) => sum + 12 + count * 8, 16);
  // An offset counts words from the start of a PDU, whose header is two words longer.
  let offset = firstBlock / 4 + 2;
  const sets = counts.map((count, item) => {
    const values = Array.from({ length: count }, (_, instance) => [instance, (offset += 3) - 3]);
    return int32s(identifier(item), count, 1, ...values.flat());
  });
  const blocks = counts.map((count) => Buffer.alloc(count * 12, int32s((U64 << 24) | 12, 0, 0)));
  return [framed(int32s(0, 0, counts.length), ...sets, ...blocks), firstBlock];
}

/** A record each minute, for which `advance` is called first. Returns `path`. */
export function writeRawArchive(
  path: string,
  metrics: readonly Metric[],
  indoms: readonly string[][],
  days: number,
  advance: (seconds: number) => void,
): string {
  const meta = metadata(metrics, indoms);
  writeFileSync(`${path}.meta`, meta);

  const [record, firstBlock] = blankRecord(metrics.map(({ indom }) => indoms[indom]!.length));
  const view = new DataView(record.buffer, record.byteOffset);
  const index = [label(-2)];
  const file = openSync(`${path}.0`, 'w');
  let size = writeSync(file, label(0));
  for (let seconds = 0; seconds <= days * 86400; seconds += STEP) {
    const day = seconds / 86400;
    advance(seconds);
    view.setUint32(4, START + seconds);
    let block = firstBlock;
    for (const { indom, value } of metrics) {
      for (let instance = 0; instance < indoms[indom]!.length; instance++, block += 12) {
        const number = value(instance, day);
        view.setUint32(block + 4, number / 2 ** 32);
        view.setUint32(block + 8, number % 2 ** 32);
      }
    }
    if (seconds % 600 === 0) index.push(int32s(START + seconds, 0, 0, meta.length, size));
    size += writeSync(file, record);
  }
  closeSync(file);
  writeFileSync(`${path}.index`, Buffer.concat(index));
  return path;
}
