import { readFileSync } from 'node:fs';
import { family, gauge, serve, type Agent } from '../../../src/pmda/index.js';

const indom = (serial: number) => ({ serial, help: 'Made-up devices', name: (name: string) => name });
const state = () => JSON.parse(readFileSync(process.env.POOL_STATE!, 'utf8'));

function silentSeconds() {
  const { from = Infinity, until = Infinity } = state();
  return Date.now() < until ? Math.max(0, Date.now() - from) / 1000 : 0;
}

/** A sound snapshot, and a pool that is silent or fails when the file $POOL_STATE says so. */
export const agent: Agent = {
  name: 'silent',
  domain: 401,
  families: [
    family<string>({
      cluster: 1,
      indom: indom(1),
      read: () => {
        if (state().fails) throw new Error('no pools today');
        return ['pool'];
      },
      metrics: {
        'dmthin.pool.data.used': gauge(0, 'count', 'Used', () => (silentSeconds() ? undefined : 1)),
        'dmthin.pool.data.total': gauge(1, 'count', 'Size', () => (silentSeconds() ? undefined : 10)),
        'dmthin.pool.data.block_size': gauge(2, 'byte', 'Block', () => 65536),
      },
    }),
    family<string>({
      cluster: 2,
      indom: indom(2),
      read: () => ['pool'],
      metrics: { 'dmdevice.silent_seconds': gauge(0, 'sec', 'Silent', silentSeconds, { type: 'double' }) },
    }),
    family<string>({
      cluster: 3,
      indom: indom(3),
      read: () => ['snapshot'],
      metrics: {
        'dmsnapshot.used_bytes': gauge(0, 'byte', 'Used', () => 1),
        'dmsnapshot.total_bytes': gauge(1, 'byte', 'Size', () => 10),
      },
    }),
  ],
};

if (process.argv[1] === import.meta.filename) serve(agent);
