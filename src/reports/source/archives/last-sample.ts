import { Sample } from '../sample.js';

/** Each metric as it was last recorded, with the instances of the last sample. A gap leaves no values. */
export function lastRecorded(samples: Iterable<Sample>): Sample | undefined {
  const latest: (Sample | undefined)[] = [];
  let last: Sample | undefined;
  for (const sample of samples) {
    last = sample;
    for (const metric of sample.layout.names.keys()) if (sample.isRecorded(metric)) latest[metric] = sample;
  }
  if (!last) return undefined;
  const values = last.layout.names.flatMap((names, metric) => {
    const sample = latest[metric];
    return names.map((name) => sample?.value(metric, sample.layout.indexOf(metric, name)) ?? NaN);
  });
  return new Sample(last.time, last.layout, Float64Array.from(values), 0);
}
