import { counter, family, gauge, type ColumnWriter, type Family } from '../../../pmda/index.js';
import { field } from './counters.js';
import { binLabels, bucketLabels } from './labels.js';
import { Serial, seriesOf } from './reading.js';
import type { Series } from './series.js';
import { groupBins, groupBuckets, regionBins, regionBuckets } from './shapes.js';
import type { Derive } from './view.js';

const binsInHistogram: ColumnWriter<Series> = {
  column: (rows, into) => {
    for (let row = 0; row < rows.length; row++) into[row] = BigInt(rows[row]!.members[0]!.region.bins);
  },
};

function bins(prefix: string, owner: string, serial: number, shape: Derive, aliases?: string[]): Family {
  return family({
    name: prefix,
    cluster: serial,
    read: seriesOf(shape),
    indom: {
      serial,
      help: `Latency bins, named ${owner}:LOWER_BOUND`,
      details: 'A bin runs from its lower bound up to, and not including, that of the next. The last has no end.',
      name: (bin) => bin.name,
      labels: binLabels,
    },
    metrics: {
      [`${prefix}.hist_count`]: counter(0, 'count', 'Requests whose latency fell in each bin', field(0), {
        details: 'Completed reads and writes together, over all areas.',
      }),
      [`${prefix}.hist_bins`]: gauge(1, 'none', 'Bins in the histogram that each bin is part of', binsInHistogram, {
        details: 'One more than the number of bounds.',
        aliases,
      }),
    },
  });
}

function buckets(name: string, owner: string, serial: number, shape: Derive): Family {
  return family({
    name,
    cluster: serial,
    read: seriesOf(shape),
    indom: {
      serial,
      help: `Cumulative latency bins, named ${owner}:UPPER_BOUND`,
      details: 'The last is named inf. The label "le" has the upper bound in seconds.',
      name: (bucket) => bucket.name,
      labels: bucketLabels,
    },
    metrics: {
      [name]: counter(0, 'count', 'Requests faster than each bound', field(0), {
        details: "Each bin added to all below it, in the form that Prometheus's histogram_quantile needs.",
      }),
    },
  });
}

export const histograms: readonly Family[] = [
  bins('dmstats.histogram', 'DEVICE:REGION', Serial.bins, regionBins, ['dmstats.histogram.hist.bins']),
  buckets('dmstats.histogram.bucket', 'DEVICE:REGION', Serial.buckets, regionBuckets),
  bins('dmstats.group.histogram', 'GROUP', Serial.groupBins, groupBins),
  buckets('dmstats.group.histogram.bucket', 'GROUP', Serial.groupBuckets, groupBuckets),
];
