import { counter, family, fixed, gauge, serve, type Agent } from '../../../src/pmda/index.js';

const indom = (serial: number) => ({ serial, help: 'Made-up devices', name: (name: string) => name });

/** A pool at 90%, a read-only VDO volume, a device with 1,000 reads a second, and no snapshot. */
export const agent: Agent = {
  name: 'stores',
  domain: 401,
  families: [
    family<string>({
      cluster: 1,
      indom: indom(1),
      read: () => ['pool'],
      metrics: {
        'dmthin.pool.data.used_bytes': gauge(0, 'byte', 'Used', () => 900),
        'dmthin.pool.data.total_bytes': fixed(1, 'byte', 'Size', () => 1000),
      },
    }),
    family<string>({
      cluster: 2,
      indom: indom(2),
      read: () => ['vdo0'],
      metrics: {
        'vdo.dev.used': gauge(0, 'Kbyte', 'Used', () => undefined),
        'vdo.dev.capacity': gauge(1, 'Kbyte', 'Size', () => 1000),
        'vdo.dev.in_recovery_mode': gauge(2, 'count', 'Recovering', () => 0),
      },
    }),
    family<string>({
      cluster: 3,
      indom: indom(3),
      read: () => ['pool'],
      metrics: {
        'dmstats.read': counter(0, 'count', 'Reads', () => Date.now()),
        'dmstats.write': counter(1, 'count', 'Writes', () => 0),
      },
    }),
    family<string>({
      cluster: 4,
      indom: indom(4),
      read: () => [],
      metrics: { 'dmsnapshot.used_bytes': gauge(0, 'byte', 'Used', () => 0) },
    }),
  ],
};

if (process.argv[1] === import.meta.filename) serve(agent);
