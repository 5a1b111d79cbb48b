import { counter, gauge, type ColumnWriter, type Family, type Metric } from '../../../../pmda/index.js';
import { field } from './counters.js';
import { binLabels, bucketLabels } from './labels.js';
import { counted, seriesFamily, unchanged } from './recipes.js';
import { Serial, seriesOf } from '../reading.js';
import type { Series } from '../history/series.js';
import { groupBins, groupBuckets, regionBins, regionBuckets } from '../history/layouts.js';
import type { Layout } from '../history/indom-history.js';

// The rows stay the same array for as long as the regions do.
const binsByRows = new WeakMap<readonly Series[], BigUint64Array>();

const binsInHistogram: ColumnWriter<Series> = {
  sharesBuffer: true,
  column: (rows, into) => {
    let bins = binsByRows.get(rows);
    if (!bins) binsByRows.set(rows, (bins = BigUint64Array.from(rows, (row) => BigInt(row.members[0]!.region.bins))));
    into.set(bins);
  },
};

function requestCount(help: string, details: string): Metric<Series> {
  return counted(0, counter(0, 'count', help, field(0), { details }));
}

function bins(prefix: string, owner: string, serial: number, layout: Layout, liveAliases?: string[]): Family {
  return seriesFamily({
    name: prefix,
    cluster: serial,
    read: seriesOf(layout),
    indom: {
      serial,
      help: `Latency bins, named ${owner}:LOWER_BOUND`,
      details: 'A bin runs from its lower bound up to, and not including, that of the next. The last has no end.',
      name: (bin) => bin.name,
      labels: binLabels,
    },
    metrics: {
      [`${prefix}.hist_count`]: requestCount(
        'Requests whose latency fell in each bin',
        'Completed reads and writes together, over all areas.',
      ),
      ...unchanged({
        [`${prefix}.hist_bins`]: gauge(1, 'none', 'Bins in the histogram that each bin is part of', binsInHistogram, {
          details: 'One more than the number of bounds.',
          liveAliases,
        }),
      }),
    },
  });
}

function buckets(name: string, owner: string, serial: number, layout: Layout): Family {
  return seriesFamily({
    name,
    cluster: serial,
    read: seriesOf(layout),
    indom: {
      serial,
      help: `Cumulative latency bins, named ${owner}:UPPER_BOUND`,
      details: 'The last is named inf. The label "le" has the upper bound in seconds.',
      name: (bucket) => bucket.name,
      labels: bucketLabels,
    },
    metrics: {
      [name]: requestCount(
        'Requests faster than each bound',
        "Each bin added to all below it, in the form that Prometheus's histogram_quantile needs.",
      ),
    },
  });
}

export const histograms: readonly Family[] = [
  // pmlogextract refuses a metric whose names differ between archives, and the stock agent has only the one.
  bins('dmstats.histogram', 'DEVICE:REGION', Serial.bins, regionBins, ['dmstats.histogram.hist.bins']),
  buckets('dmstats.histogram.bucket', 'DEVICE:REGION', Serial.buckets, regionBuckets),
  bins('dmstats.group.histogram', 'GROUP', Serial.groupBins, groupBins),
  buckets('dmstats.group.histogram.bucket', 'GROUP', Serial.groupBuckets, groupBuckets),
];
