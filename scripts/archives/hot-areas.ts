import { BYTE, COUNT, COUNTER, INSTANT, KBYTE, NANOSEC, writeRawArchive, type Metric } from './raw.js';

const AREA_BYTES = 16 * 2 ** 20;
const COUNTERS: readonly (readonly [leaf: string, units: number, perRequest: number])[] = [
  ['read', COUNT, 3],
  ['write', COUNT, 1],
  ['read_bytes', KBYTE, 24],
  ['write_bytes', KBYTE, 16],
  ['reads_time', NANOSEC, 900_000],
  ['writes_time', NANOSEC, 700_000],
];

/** A made-up volume whose first hundredth is hot, while a scan passes over all of it. Returns `path`. */
export function writeHotAreas(path: string, areas: number, minutes: number): string {
  const requests = new Float64Array(areas);
  const metric = (leaf: string, semantics: number, units: number, value: Metric['value']): Metric => {
    return { name: `dmstats.area.${leaf}`, indom: 0, semantics, units, value };
  };
  const metrics = [
    ...COUNTERS.map(([leaf, units, each]) => metric(leaf, COUNTER, units, (area) => requests[area]! * each)),
    metric('start', INSTANT, BYTE, (area) => area * AREA_BYTES),
    metric('length', INSTANT, BYTE, () => AREA_BYTES),
  ];
  const names = Array.from({ length: areas }, (_, area) => `vg0-db:0:${area}`);
  return writeRawArchive(path, metrics, [names], minutes / 1440, (seconds) => {
    for (let area = 0; area < areas; area++) {
      const isScanned = Math.ceil(((area + 1) * minutes) / areas) === seconds / 60;
      requests[area]! += (area < areas / 100 ? 100 : 0) + (isScanned ? 10 : 0);
    }
  });
}
