import { loadavg } from 'node:os';
import { family, gauge, serve } from 'pcp-dmstats/pmda';

const metrics = {
  'hello.load': gauge(0, 'none', 'Load over the last minute', () => loadavg()[0], { type: 'double' }),
};

serve({ name: 'hello', domain: 401, families: [family({ metrics })] });
