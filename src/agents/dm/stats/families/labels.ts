import type { Labels } from '../../../../pmda/index.js';
import { deviceLabels } from '../../devices.js';
import type { Series } from '../history/series.js';

/** Exact, and without an exponent. */
export function seconds(nanoseconds: bigint | undefined): string {
  if (nanoseconds === undefined) return '+Inf';
  const digits = nanoseconds.toString().padStart(10, '0');
  return `${digits.slice(0, -9)}.${digits.slice(-9)}`.replace(/\.?0*$/, '');
}

/** The labels of a region, an area or a group. */
export function regionLabels({ device, members, extent, group }: Series): Labels {
  return {
    ...deviceLabels(device),
    group,
    region: group === undefined ? members[0]!.region.id : undefined,
    area: extent.of === 'area' ? extent.area : undefined,
  };
}

function boundsOf({ members, extent }: Series): [lower: bigint, upper: bigint | undefined] {
  const { boundsNs } = members[0]!.region;
  const { first, count } = extent.of === 'bins' ? extent : { first: 0, count: Infinity };
  return [boundsNs[first - 1] ?? 0n, boundsNs[first + count - 1]];
}

export function binLabels(bin: Series): Labels {
  const [lower, upper] = boundsOf(bin);
  return { ...regionLabels(bin), lower_bound: seconds(lower), upper_bound: seconds(upper) };
}

export function bucketLabels(bucket: Series): Labels {
  return { ...regionLabels(bucket), le: seconds(boundsOf(bucket)[1]) };
}
