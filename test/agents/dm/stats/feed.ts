import { CounterHistory } from '../../../../src/agents/dm/stats/history/counter-history.js';
import * as layouts from '../../../../src/agents/dm/stats/history/layouts.js';
import type { Layout } from '../../../../src/agents/dm/stats/history/indom-history.js';
import type { Disks } from '../../../../src/devmapper/stats/disks.js';
import { parseRegionList } from '../../../../src/devmapper/stats/region-list.js';

export const LAYOUTS = Object.values(layouts).filter(
  (layout) => typeof layout === 'function' && layout !== layouts.areasOf,
) as Layout[];
export const deviceNamed = (name: string, identity = {}) => ({
  name,
  kernelName: name,
  number: '1:1',
  major: 1,
  minor: 1,
  uuid: '',
  identity,
});

export const bioBased = (sectors = () => 8n): Disks => ({
  refresh: () => {},
  diskOf: () => ({ sectors: sectors(), isRequestBased: false }),
  diskstats: () => () => undefined,
  hasIostats: () => true,
});

/** Feeds a history the numbers of one device. */
export class Feed {
  sectors = 8n;
  readonly history = new CounterHistory(
    LAYOUTS,
    bioBased(() => this.sectors),
  );
  device = deviceNamed('d');
  /** As the reader does, it keeps one array for as long as the regions stay. */
  private listed = { text: '', regions: parseRegionList(''), values: new BigInt64Array() };

  read(text: string, values: (number | bigint)[]) {
    if (text !== this.listed.text)
      this.listed = { text, regions: parseRegionList(text), values: new BigInt64Array(values.length) };
    this.listed.values.set(values.map(BigInt));
    this.history.begin([this.device]);
    this.history.record(this.device, this.listed.regions, this.listed.values, 0);
    this.history.finish();
    return this.values(layouts.deviceTotals)[this.device.name];
  }

  catchUp(values: bigint[]) {
    this.listed.values.set(values);
    this.history.catchUp(this.listed.values);
  }

  values(indom: Layout) {
    return Object.fromEntries(this.history.rows(indom).map((series) => [series.name, [...series.values()]]));
  }
}

export const counters = (given: Record<number, number | bigint>) =>
  Array.from({ length: 13 }, (_, field) => given[field] ?? 0);
