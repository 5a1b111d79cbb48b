import { leavesOf, LINUX_DISKS } from '../source/disk-metrics.js';
import { CHECK_METRICS } from '../check/metrics.js';
import { EXTENT_METRICS } from '../source/histograms/region-extents.js';

/** The linux agent's groups of block devices. It has none for loop and RAM devices. */
export const FAMILIES = { dm: 'disk.dm', disk: 'disk.dev', part: 'disk.partitions', md: 'disk.md' } as const;
export type Family = keyof typeof FAMILIES;

const NEEDED_LEAVES = leavesOf(LINUX_DISKS, ['reads', 'writes', 'readTime', 'writeTime']);
const LEAVES = [...NEEDED_LEAVES, ...leavesOf(LINUX_DISKS, ['readKb', 'writeKb']), 'discard', 'inflight'];

export const [KIND, BELOW] = ['dmdevice.kind', 'dmdevice.below'];
export const MD_NAMES = 'hinv.map.mdname';
export const BINS = 'dmstats.histogram.hist_count';

/** Without these there is no report. */
export const NEEDED_COUNTERS: readonly string[] = NEEDED_LEAVES.map((leaf) => `${FAMILIES.dm}.${leaf}`);

export const COUNTER_METRICS: readonly string[] = [
  ...Object.values(FAMILIES).flatMap((prefix) => LEAVES.map((leaf) => `${prefix}.${leaf}`)),
  MD_NAMES,
];

/** The metrics from the dm agent: the topology, the histograms and those that the check reads. */
export const AGENT_METRICS: readonly string[] = [...CHECK_METRICS, BINS, ...EXTENT_METRICS];

/** All that the report reads. */
export const STACK_METRICS: readonly string[] = [...COUNTER_METRICS, ...AGENT_METRICS];
