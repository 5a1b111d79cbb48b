import { pathToFileURL } from 'node:url';
import { counter, family, serve, type Agent } from '../../../src/pmda/index.js';

const LEAVES = 'read write read_merge write_merge read_bytes write_bytes read_rawactive write_rawactive avactive';

/** A disk that does 1,000 of everything each second. */
export const agent: Agent = {
  name: 'disk',
  domain: 401,
  families: [
    family({
      read: () => [Math.round(performance.now())],
      indom: { serial: 0, help: 'Disks', name: () => 'sda' },
      metrics: Object.fromEntries(
        LEAVES.split(' ').map((leaf, item) => [`disk.dev.${leaf}`, counter(item, 'count', leaf, (now: number) => now)]),
      ),
    }),
    family<string>({
      cluster: 1,
      read: () => ['sda:0:0s', 'sda:0:1ms'],
      indom: { serial: 1, help: 'Bins', name: (bin) => bin },
      metrics: { 'dmstats.histogram.hist_count': counter(0, 'count', 'Requests', () => Math.round(performance.now())) },
    }),
  ],
};

if (import.meta.url === pathToFileURL(process.argv[1]).href) serve(agent);
