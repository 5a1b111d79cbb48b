import type { Group } from '../../../../devmapper/stats/groups.js';
import { haveSameBounds } from '../../../../devmapper/stats/regions.js';
import { formatDuration } from '../../../../text/durations.js';
import type { DeviceCounts } from './device-counts.js';
import { coversDevice } from './request-based.js';
import { Series, type Extent } from './series.js';
import type { Layout } from './indom-history.js';

// The instances that each indom has for a device, and their names.

/** The most instances that dmstats.area.* can have. */
export const MAX_AREAS = 131_072;

const COUNTERS: Extent = { of: 'counters' };

export function areasOf({ regions }: DeviceCounts): number {
  return regions.reduce((sum, { region }) => sum + region.areas, 0);
}

/** On a request-based device, correct times exist only for an instance that spans the whole device. */
function timed(series: Series, { correction, disk }: DeviceCounts): Series {
  const { members, extent } = series;
  if (!correction || members.length > 1 || !coversDevice(members)) return series;
  if (extent.of !== 'area' || (extent.area === 0 && members[0]!.region.step >= disk.sectors!)) {
    series.timedBy = correction;
  }
  return series;
}

export const deviceTotals: Layout = ({ total }) => (total ? [total] : []);

export const regionTotals: Layout = (counts) => {
  const { device, regions } = counts;
  return regions.map((each) => timed(new Series(`${device.name}:${each.region.id}`, device, [each], COUNTERS), counts));
};

export const areaTotals: Layout = (counts) => {
  if (areasOf(counts) > MAX_AREAS) return [];
  return regionTotals(counts, () => false).flatMap(({ name, device, members }) =>
    Array.from({ length: members[0]!.region.areas }, (_, area) => {
      return timed(new Series(`${name}:${area}`, device, members, { of: 'area', area }), counts);
    }),
  );
};

function groupName(device: string, { id, alias }: Group, isAmbiguous: (alias: string) => boolean): string {
  if (alias === '') return `${device}/${id}`;
  return isAmbiguous(alias) || /\/\d/.test(alias) ? `${device}/${id}/${alias}` : alias;
}

export const groupTotals: Layout = (counts, isAmbiguous) =>
  counts.groups.map((group) => {
    const name = groupName(counts.device.name, group, isAmbiguous);
    return timed(new Series(name, counts.device, counts.coverOf(group.regions), COUNTERS, name), counts);
  });

type BinLayout = (bin: number, boundsNs: readonly bigint[]) => [suffix: string, extent: Extent];

const single: BinLayout = (bin, bounds) => [
  formatDuration(bounds[bin - 1] ?? 0n),
  { of: 'bins', first: bin, count: 1 },
];

const cumulative: BinLayout = (bin, bounds) => [
  bin < bounds.length ? formatDuration(bounds[bin]!) : 'inf',
  { of: 'bins', first: 0, count: bin + 1 },
];

function binsOf(totals: Layout, layout: BinLayout): Layout {
  return (counts, isAmbiguous) =>
    totals(counts, isAmbiguous).flatMap(({ name, device, members, group }) => {
      const { region } = members[0]!;
      if (counts.disk.isRequestBased) return [];
      if (!members.every((member) => haveSameBounds(member.region, region))) return [];
      return Array.from({ length: region.bins }, (_, bin) => {
        const [suffix, extent] = layout(bin, region.boundsNs);
        return new Series(`${name}:${suffix}`, device, members, extent, group);
      });
    });
}

export const regionBins: Layout = binsOf(regionTotals, single);
export const regionBuckets: Layout = binsOf(regionTotals, cumulative);
export const groupBins: Layout = binsOf(groupTotals, single);
export const groupBuckets: Layout = binsOf(groupTotals, cumulative);
