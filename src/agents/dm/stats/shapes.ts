import type { Group } from '../../../devmapper/groups.js';
import { haveSameBounds } from '../../../devmapper/regions.js';
import { formatDuration } from '../../../text/durations.js';
import type { DeviceCounts } from './device-counts.js';
import { Series, type Extent } from './series.js';
import type { Derive } from './view.js';

// The instances that each indom has for a device, and their names.

/** The most instances that dmstats.area.* can have. */
export const MAX_AREAS = 131_072;

const COUNTERS: Extent = { of: 'counters' };

export function areasOf({ regions }: DeviceCounts): number {
  return regions.reduce((sum, { region }) => sum + region.areas, 0);
}

export const deviceTotals: Derive = ({ total }) => (total ? [total] : []);

export const regionTotals: Derive = ({ device, regions }) =>
  regions.map((counts) => new Series(`${device.name}:${counts.region.id}`, device, [counts], COUNTERS));

export const areaTotals: Derive = (counts) => {
  if (areasOf(counts) > MAX_AREAS) return [];
  return regionTotals(counts, () => false).flatMap(({ name, device, members }) =>
    Array.from({ length: members[0]!.region.areas }, (_, area) => {
      return new Series(`${name}:${area}`, device, members, { of: 'area', area });
    }),
  );
};

function groupName(device: string, { id, alias }: Group, isAmbiguous: (alias: string) => boolean): string {
  if (alias === '') return `${device}/${id}`;
  return isAmbiguous(alias) || /\/\d/.test(alias) ? `${device}/${id}/${alias}` : alias;
}

export const groupTotals: Derive = (counts, isAmbiguous) =>
  counts.groups.map((group) => {
    const name = groupName(counts.device.name, group, isAmbiguous);
    return new Series(name, counts.device, counts.coverOf(group.regions), COUNTERS, name);
  });

type BinShape = (bin: number, boundsNs: readonly bigint[]) => [suffix: string, extent: Extent];

const single: BinShape = (bin, bounds) => [formatDuration(bounds[bin - 1] ?? 0n), { of: 'bins', first: bin, count: 1 }];

const cumulative: BinShape = (bin, bounds) => [
  bin < bounds.length ? formatDuration(bounds[bin]!) : 'inf',
  { of: 'bins', first: 0, count: bin + 1 },
];

function binsOf(totals: Derive, shape: BinShape): Derive {
  return (counts, isAmbiguous) =>
    totals(counts, isAmbiguous).flatMap(({ name, device, members, group }) => {
      const { region } = members[0]!;
      if (!members.every((member) => haveSameBounds(member.region, region))) return [];
      return Array.from({ length: region.bins }, (_, bin) => {
        const [suffix, extent] = shape(bin, region.boundsNs);
        return new Series(`${name}:${suffix}`, device, members, extent, group);
      });
    });
}

export const regionBins: Derive = binsOf(regionTotals, single);
export const regionBuckets: Derive = binsOf(regionTotals, cumulative);
export const groupBins: Derive = binsOf(groupTotals, single);
export const groupBuckets: Derive = binsOf(groupTotals, cumulative);
