import { BYTE, COUNT, COUNTER, INSTANT, KBYTE, MILLISEC, writeRawArchive, type Metric } from './raw.js';

const GIB = 2 ** 30;
const BOUNDS = '0s 100us 250us 500us 1ms 2500us 5ms 10ms 25ms 50ms 100ms 250ms 1s'.split(' ');
const DISK_LEAVES: readonly (readonly [leaf: string, units: number, perRequest: number])[] = [
  ['read', COUNT, 0.7],
  ['write', COUNT, 0.3],
  ['read_merge', COUNT, 0.05],
  ['write_merge', COUNT, 0.02],
  ['blkread', COUNT, 22],
  ['blkwrite', COUNT, 20],
  ['read_bytes', KBYTE, 11],
  ['write_bytes', KBYTE, 10],
  ['read_rawactive', MILLISEC, 0.8],
  ['write_rawactive', MILLISEC, 0.9],
  ['avactive', MILLISEC, 0.6],
];

/** A made-up record each minute of busy volumes with a latency histogram each, and four thin pools. Returns `path`. */
export function writeBusyHost(path: string, devices: number, days: number): string {
  const volumes = Array.from({ length: devices }, (_, device) => `vg0-lv${device}`);
  const indoms = [
    volumes,
    volumes.flatMap((volume) => BOUNDS.map((bound) => `${volume}:0:${bound}`)),
    [0, 1, 2, 3].map((pool) => `vg0-pool${pool}`),
  ];
  const requests = new Float64Array(devices);
  const bins = new Float64Array(devices * BOUNDS.length);
  const metric = (name: string, indom: number, units: number, value: Metric['value']): Metric => {
    return { name, indom, units, value, semantics: name.startsWith('dmthin') ? INSTANT : COUNTER };
  };
  const metrics = [
    ...DISK_LEAVES.map(([leaf, units, share]) => metric(`disk.dm.${leaf}`, 0, units, (at) => requests[at]! * share)),
    metric('dmstats.histogram.hist_count', 1, COUNT, (bin) => bins[bin]!),
    metric('dmthin.pool.data.used_bytes', 2, BYTE, (pool, day) => (300 + pool * day * 9 + (day % 1) * 20) * GIB),
    metric('dmthin.pool.data.total_bytes', 2, BYTE, () => 1000 * GIB),
  ];
  return writeRawArchive(path, metrics, indoms, days, (seconds) => {
    const day = seconds / 86400;
    for (let device = 0; device < devices; device++) {
      const load = 1.5 + Math.sin(day * 2 * Math.PI + device) + Math.sin(seconds * (device + 1)) / 3;
      for (let bin = 0; bin < BOUNDS.length; bin++) {
        const count = Math.floor((4000 * load) / (1 + (bin - 2 - (device % 5) - load) ** 4));
        bins[device * BOUNDS.length + bin]! += count;
        requests[device]! += count;
      }
    }
  });
}
