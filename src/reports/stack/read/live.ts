import { latestValues } from '../../source/latest-values.js';
import { warn } from '../../output/print.js';
import { sampleTimer } from '../../source/sampling.js';
import type { Source } from '../../source/source.js';
import { AGENT_METRICS, COUNTER_METRICS } from '../metrics.js';
import { setsIn, snapshotOf, type Snapshot } from './snapshot.js';

// The counters have a fetch of their own, so that a slow dm agent cannot shift their time.
function fetchSnapshot(source: Source): Snapshot {
  const [record] = source.records(COUNTER_METRICS).records;
  const sets = new Map(record && setsIn(record, COUNTER_METRICS));
  return snapshotOf(record?.time ?? Date.now() * 1000, sets, latestValues(source, AGENT_METRICS));
}

/** A snapshot every `step` microseconds, or undefined while pmcd is lost. `reopen` connects again. */
export async function* snapshotsOfHost(
  first: Source,
  reopen: () => Source,
  step: number,
  count: number,
): AsyncGenerator<Snapshot | undefined> {
  let source = first;
  let outage: Error | undefined;
  // A first fetch may make the agent run an LVM report, whose reads should not fall in the first interval.
  latestValues(source, AGENT_METRICS);
  for await (const taken of sampleTimer(first.start, step, count, first.finish)) {
    let snapshot: Snapshot | undefined;
    try {
      if (outage) {
        source.close();
        source = reopen();
      }
      snapshot = fetchSnapshot(source);
      outage = undefined;
    } catch (error) {
      if (taken === 0) throw error;
      if (!outage) warn(`lost ${first.description}, and will keep trying`);
      outage = error as Error;
    }
    yield snapshot;
  }
  if (outage) throw outage;
}
