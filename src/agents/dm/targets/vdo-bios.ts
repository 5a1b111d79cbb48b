import { counters, gaugesCalledCounters, statistic, type Entry, type Metrics, type Value } from './vdo-values.js';

// In the order of their items.
const KINDS = [
  ['discard', 'Discards', ''],
  ['flush', 'Flushes', ' A write that asks for a flush first counts here too.'],
  ['fua', 'FUA writes', ' A FUA write must reach stable storage before it ends.'],
  ['read', 'Reads', ''],
  ['write', 'Writes', ''],
] as const;

const SPLIT = 'Device-mapper cuts reads and writes into pieces of at most 4 KiB, and each piece counts.';
const PARTIAL = 'These cover less than a 4 KiB block, which takes a logical block size of 512.';
const DATA = 'A write of zeros or of a duplicate stores nothing; checking a duplicate takes a read.';
const META = 'Those of the recovery journal and the block map are among them.';
const PART_OF_META = 'They count in vdo.dev.bios.meta too.';

function group(first: number, name: string, phrase: string, details: string, valueOf = statistic): Entry[] {
  return KINDS.map(([kind, noun, remark], index) => {
    const metric = `bios.${name}.${kind}`;
    return [first + index, metric, `${noun} ${phrase}`, details + remark, valueOf(metric)];
  });
}

// VDO subtracts two counters that it reads one after the other, and the result can wrap below zero.
function unwrapped(name: string): Value {
  const value = statistic(name);
  return (volume) => {
    const count = value(volume);
    return count !== undefined && count < 2n ** 63n ? count : undefined;
  };
}

export const bioMetrics: Metrics = {
  ...counters([
    ...group(4, 'acknowledged', 'that the volume has answered', SPLIT),
    ...group(9, 'acknowledged.partial', 'of part of a block that the volume has answered', PARTIAL),
    ...group(14, 'in', 'that the volume has received', SPLIT),
    ...group(19, 'in.partial', 'of part of a block that the volume has received', PARTIAL),
    ...group(29, 'journal', 'sent to storage for the recovery journal', PART_OF_META),
    ...group(34, 'journal.completed', 'that storage has finished for the recovery journal', PART_OF_META),
    ...group(39, 'meta', 'sent to storage for metadata', META),
    ...group(44, 'meta.completed', 'that storage has finished for metadata', META),
    ...group(49, 'out', 'sent to storage for data', DATA),
    ...group(54, 'out.completed', 'that storage has finished for data', DATA),
    ...group(64, 'page_cache.completed', 'that storage has finished for the block map', PART_OF_META),
    ...group(69, 'page_cache', 'sent to storage for the block map', PART_OF_META),
  ]),
  ...gaugesCalledCounters(group(24, 'in_progress', 'received and not yet answered', SPLIT, unwrapped)),
};
