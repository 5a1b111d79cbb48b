import { gauge } from '../../../../pmda/index.js';
import { ratio } from '../quantities.js';
import { counters, gaugesDeclaredAsCounters, statistic, sum, type Entry, type Metrics, type Value } from './values.js';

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
const EMPTY = 'These carry no data, and count among the flushes too.';

/** PCP added the empty flushes later, so their items lie apart. */
type Items = readonly [first: number, emptyFlush: number];

function group(
  [first, emptyFlush]: Items,
  name: string,
  phrase: string,
  details: string,
  valueOf = statistic,
): Entry[] {
  const entry = (item: number, kind: string, noun: string, text: string): Entry => {
    const metric = `bios.${name}.${kind}`;
    return [item, metric, `${noun} ${phrase}`, text, valueOf(metric)];
  };
  return [
    ...KINDS.map(([kind, noun, remark], index) => entry(first + index, kind, noun, details + remark)),
    entry(emptyFlush, 'empty_flush', 'Empty flushes', EMPTY),
  ];
}

// VDO subtracts two counters that it reads one after the other, and the result can wrap below zero.
function unwrapped(name: string): Value {
  const value = statistic(name);
  return (volume) => {
    const count = value(volume);
    return count !== undefined && count < 2n ** 63n ? count : undefined;
  };
}

const stored = sum(statistic('bios_out_write'), statistic('bios_meta_write'));
const received = statistic('bios_in_write');

export const bioMetrics: Metrics = {
  ...counters([
    ...group([4, 167], 'acknowledged', 'that the volume has answered', SPLIT),
    ...group([9, 168], 'acknowledged.partial', 'of part of a block that the volume has answered', PARTIAL),
    ...group([14, 169], 'in', 'that the volume has received', SPLIT),
    ...group([19, 170], 'in.partial', 'of part of a block that the volume has received', PARTIAL),
    ...group([29, 172], 'journal', 'sent to storage for the recovery journal', PART_OF_META),
    ...group([34, 173], 'journal.completed', 'that storage has finished for the recovery journal', PART_OF_META),
    ...group([39, 174], 'meta', 'sent to storage for metadata', META),
    ...group([44, 175], 'meta.completed', 'that storage has finished for metadata', META),
    ...group([49, 176], 'out', 'sent to storage for data', DATA),
    ...group([54, 177], 'out.completed', 'that storage has finished for data', DATA),
    ...group([64, 179], 'page_cache.completed', 'that storage has finished for the block map', PART_OF_META),
    ...group([69, 178], 'page_cache', 'sent to storage for the block map', PART_OF_META),
  ]),
  ...gaugesDeclaredAsCounters(group([24, 171], 'in_progress', 'received and not yet answered', SPLIT, unwrapped)),
  'vdo.dev.write_amplification': gauge(
    182,
    'none',
    'Writes sent to storage for each write received',
    (volume) => ratio(stored(volume), received(volume)),
    {
      type: 'float',
      details:
        'vdo.dev.bios.out.write plus vdo.dev.bios.meta.write, over vdo.dev.bios.in.write, since the volume started. There is no value until it has received a write.',
    },
  ),
};
