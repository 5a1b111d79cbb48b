import { appendFileSync, readFileSync } from 'node:fs';
import { counter, family, fixed, PcpError, serve, type Agent } from '../../../src/pmda/index.js';

/** Areas of 1 MiB, of which the last has nine reads each millisecond and the first one. A file tells how many. */
export const agent: Agent = {
  name: 'areas',
  domain: 402,
  families: [
    family<{ area: number; reads: number }>({
      read: () => {
        const count = Number(readFileSync(process.env.AREAS_FILE!, 'utf8'));
        if (count < 0) throw new PcpError('PM_ERR_TOOBIG', 'too many areas');
        appendFileSync(`${process.env.AREAS_FILE}.reads`, '.');
        const now = Math.round(performance.now());
        return Array.from({ length: count }, (_, area) => ({
          area,
          reads: now * (area === count - 1 ? 9 : area === 0 ? 1 : 0),
        }));
      },
      indom: { serial: 0, help: 'Areas', name: ({ area }) => `vol:0:${area}` },
      metrics: {
        'dmstats.area.read': counter(0, 'count', 'Reads', ({ reads }) => reads),
        'dmstats.area.write': counter(1, 'count', 'Writes', () => 0),
        'dmstats.area.start': fixed(2, 'byte', 'Start', ({ area }) => area * 2 ** 20),
        'dmstats.area.length': fixed(3, 'byte', 'Size', () => 2 ** 20),
      },
    }),
  ],
};

if (process.argv[1] === import.meta.filename) serve(agent);
