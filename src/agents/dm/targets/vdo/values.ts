import { keyOf } from '../../../../devmapper/targets/vdo/statistics.js';
import type { VdoVolume } from '../../../../devmapper/targets/vdo/volumes.js';
import { counter, gauge, type Metric } from '../../../../pmda/index.js';

export type Value = (volume: VdoVolume) => bigint | undefined;
export type Metrics = Record<string, Metric<VdoVolume>>;

/** The first of these statistics that the volume has. There are several where VDO has moved one between versions. */
export function statistic(...names: string[]): Value {
  const keys = names.map(keyOf);
  return ({ statistics }) => keys.map((key) => statistics.get(key)).find((value) => typeof value === 'bigint');
}

export function textStatistic(name: string): (volume: VdoVolume) => string | undefined {
  const key = keyOf(name);
  return ({ statistics }) => {
    const value = statistics.get(key);
    return typeof value === 'string' ? value : undefined;
  };
}

export function sum(first: Value, second: Value): Value {
  return (volume) => {
    const [one, other] = [first(volume), second(volume)];
    return one === undefined || other === undefined ? undefined : one + other;
  };
}

/** Undefined where it would be negative: VDO does not read its numbers at one instant. */
export function difference(whole: Value, part: Value): Value {
  return (volume) => {
    const [from, less] = [whole(volume), part(volume)];
    return from === undefined || less === undefined || less > from ? undefined : from - less;
  };
}

/** The value is by default the statistic of the same name. */
export type Entry = readonly [item: number, name: string, help: string, details: string, value?: Value];

function table(declare: typeof counter, remark = ''): (entries: readonly Entry[]) => Metrics {
  return (entries) =>
    Object.fromEntries(
      entries.map(([item, name, help, details, value = statistic(name)]) => [
        `vdo.dev.${name}`,
        declare(item, 'count', help, value, { details: details + remark }),
      ]),
    );
}

export const NOT_A_COUNTER = " PCP's descriptor calls this a counter, which it is not: read it raw, as with pmval -r.";

export const counters = table(counter);
export const gauges = table(gauge);
/** Levels that PCP's own agent declares as counters. Archives depend on the descriptor, so it stays. */
export const gaugesDeclaredAsCounters = table(counter, NOT_A_COUNTER);
