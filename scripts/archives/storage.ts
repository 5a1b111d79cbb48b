import type { Archive, ArchiveSample } from './write.js';

const GIB = 2 ** 30;
const BOUNDS = ['0s', '250us', '500us', '1ms', '2500us', '5ms', '10ms', '25ms', '100ms'];
const level = { indom: 1, semantics: 'instant', units: 'byte' } as const;
const disk = (units: string): Archive['metrics'][string] => ({ indom: 2, units });

export interface StorageHost {
  readonly host: string;
  readonly days: number;
  /** Two pools. The first ends 1,000 GiB large and 700 full, and the second is trimmed each night. */
  readonly pools: readonly [string, string];
  /** Of the first pool. */
  readonly gibPerDay: number;
}

/** Made-up hourly samples, from 1 September 2026 on, of a host with thin pools and two busy volumes. */
export function storageArchive({ host, days, pools: [first, second], gibPerDay }: StorageHost): Archive {
  const bins: Record<string, number> = {};
  const requests = { db: 0, vm: 0 };
  const samples = Array.from({ length: days * 24 + 1 }, (_, hour): ArchiveSample => {
    const day = hour / 24;
    const load = 1.2 + Math.sin(day * 2 * Math.PI);
    const usualBins = { db: 1.5 + load / 2 + (day > days * 0.7 ? 2.5 : 0), vm: 3 + (day % 7 < 1 ? 3 : 0) };
    for (const volume of ['db', 'vm'] as const) {
      BOUNDS.forEach((bound, bin) => {
        const count = Math.floor(1e6 * load * Math.exp(-((bin - usualBins[volume]) ** 2)));
        bins[`vg0-${volume}:0:${bound}`] = (bins[`vg0-${volume}:0:${bound}`] ?? 0) + count;
        requests[volume] += count;
      });
    }
    const pool = (one: number, other: number): Record<string, number> => ({
      [first]: Math.round(one * GIB),
      [second]: Math.round(other * GIB),
    });
    const each = (factor: number): Record<string, number> => ({
      'vg0-db': Math.floor(requests.db * factor),
      'vg0-vm': Math.floor(requests.vm * factor * 0.6),
    });
    const values = {
      'dmthin.pool.data.used_bytes': pool(700 - gibPerDay * (days - day), 150 + day * 2 + (day % 1) * 25),
      'dmthin.pool.data.total_bytes': pool(day < days / 2 ? 700 : 1000, 500),
      'dmthin.pool.promised_bytes': pool(2048, 800),
      'dmstats.histogram.hist_count': { ...bins },
      'disk.dm.read': each(0.7),
      'disk.dm.write': each(0.3),
      'disk.dm.read_bytes': each(11),
      'disk.dm.write_bytes': each(10),
      'disk.dm.read_rawactive': each(0.8),
      'disk.dm.write_rawactive': each(0.9),
      'disk.dm.avactive': each(0.6),
    };
    return { time: Date.UTC(2026, 8, 1) / 1000 + hour * 3600, values };
  });
  const metrics = {
    'dmthin.pool.data.used_bytes': level,
    'dmthin.pool.data.total_bytes': level,
    'dmthin.pool.promised_bytes': level,
    'dmstats.histogram.hist_count': { indom: 3, units: 'count' },
    'disk.dm.read': disk('count'),
    'disk.dm.write': disk('count'),
    'disk.dm.read_bytes': disk('Kbyte'),
    'disk.dm.write_bytes': disk('Kbyte'),
    'disk.dm.read_rawactive': disk('millisec'),
    'disk.dm.write_rawactive': disk('millisec'),
    'disk.dm.avactive': disk('millisec'),
  };
  return { host, metrics, samples };
}
