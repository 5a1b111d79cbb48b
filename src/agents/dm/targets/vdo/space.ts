import type { VdoVolume } from '../../../../devmapper/targets/vdo/volumes.js';
import { fixed, gauge } from '../../../../pmda/index.js';
import { autoextendsMetric } from '../../lvm/autoextend-flag.js';
import { percent } from '../quantities.js';
import {
  difference,
  gauges,
  gaugesDeclaredAsCounters,
  statistic,
  sum,
  textStatistic,
  type Metrics,
  type Value,
} from './values.js';

const OWN = { cluster: 77 } as const;
const NORMAL_ONLY = 'There is no value unless vdo.dev.mode is normal.';
const BLOCKS = 'In blocks of vdo.dev.blocksize.';

const mode = textStatistic('mode');

// A slab counts as full until its reference counts are loaded, which a recovering or read-only volume may not have done.
function whenNormal(name: string): Value {
  const value = statistic(name);
  return (volume) => (mode(volume) === 'normal' ? value(volume) : undefined);
}

const blockBytes = statistic('block_size');
const physical = statistic('physical_blocks');
const logical = statistic('logical_blocks');
const data = whenNormal('data_blocks_used');
const overhead = whenNormal('overhead_blocks_used');
const logicalUsed = whenNormal('logical_blocks_used');
const saved = difference(logicalUsed, data);
const used = sum(data, overhead);
const smallestRequest = statistic('logical_block_size');

export function usedPercent(volume: VdoVolume): number | undefined {
  return percent(used(volume), physical(volume));
}

function emulatesSectors(volume: VdoVolume): number | undefined {
  const size = smallestRequest(volume);
  return size === undefined ? undefined : Number(size === 512n);
}

function kilobytesOf(blocks: Value): Value {
  return (volume) => {
    const [count, size] = [blocks(volume), blockBytes(volume)];
    return count === undefined || size === undefined ? undefined : (count * size) / 1024n;
  };
}

export const spaceMetrics: Metrics = {
  ...gauges([
    [99, 'data_blocks.used', 'Physical blocks that hold data', `${BLOCKS} ${NORMAL_ONLY}`, data],
    [119, 'logical_blocks.used', 'Logical blocks that hold data', `${BLOCKS} ${NORMAL_ONLY}`, logicalUsed],
    [127, 'overhead_blocks.used', 'Physical blocks for metadata and the index', `${BLOCKS} ${NORMAL_ONLY}`, overhead],
    [131, 'physical_blocks', 'Physical blocks in each volume', BLOCKS],
  ]),
  ...gaugesDeclaredAsCounters([[117, 'logical_blocks.count', 'Logical blocks in each volume', BLOCKS, logical]]),
  'vdo.dev.blocksize': fixed(95, 'byte', 'Size of a block', blockBytes, {
    type: 'u32',
    details: 'The unit of deduplication, and of the counts of both physical and logical blocks.',
  }),
  'vdo.dev.logical_blocksize': fixed(118, 'byte', 'Smallest request accepted', smallestRequest, {
    type: 'u32',
    details: '512 or 4096. It is not the unit of vdo.dev.logical_blocks.',
  }),
  'vdo.dev.emulation_512': fixed(183, 'none', 'Whether each volume accepts requests of 512 bytes', emulatesSectors, {
    type: 'u32',
    details: '1 if it does, otherwise 0. To write part of a block, VDO must first read the rest.',
  }),
  'vdo.dev.capacity': gauge(149, 'Kbyte', 'Physical size of each volume', kilobytesOf(physical), {
    details: 'The storage below the volume, with the part that metadata takes.',
  }),
  'vdo.dev.used': gauge(150, 'Kbyte', 'Physical space in use', kilobytesOf(used), {
    details: `Data and metadata together, so an empty volume uses some. ${NORMAL_ONLY}`,
  }),
  'vdo.dev.available': gauge(151, 'Kbyte', 'Physical space left', kilobytesOf(difference(physical, used)), {
    details: `At 0, writes of new data fail, whatever a file system above has free. ${NORMAL_ONLY}`,
  }),
  'vdo.dev.used_percentage': gauge(152, 'none', 'Percent of the physical space in use', usedPercent, {
    type: 'float',
    details: `From 0 to 100, as Use% in vdostats, but not rounded. ${NORMAL_ONLY}`,
  }),
  'vdo.dev.savings_percentage': gauge(
    153,
    'none',
    'Percent of the logical space in use that takes no physical space',
    (volume) => percent(saved(volume), logicalUsed(volume)),
    {
      type: 'float',
      details: `Saved by deduplication, compression and blocks of zeros. An empty volume has no value. ${NORMAL_ONLY}`,
    },
  ),
  'vdo.dev.logical_capacity': gauge(0, 'Kbyte', 'Logical size of each volume', kilobytesOf(logical), {
    ...OWN,
    details: 'The size that its users see, which may be far above vdo.dev.capacity.',
  }),
  'vdo.dev.logical_used': gauge(1, 'Kbyte', 'Logical space in use', kilobytesOf(logicalUsed), {
    ...OWN,
    details: `What has been written and not discarded, before any saving. ${NORMAL_ONLY}`,
  }),
  'vdo.dev.autoextends': autoextendsMetric<VdoVolume>(OWN.cluster, 2, (volume) => used(volume) !== undefined),
};
