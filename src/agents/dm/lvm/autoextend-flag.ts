import type { Device } from '../../../devmapper/devices.js';
import { volumeIdOf } from '../../../lvm/kernel-names.js';
import { gauge, type Metric, type Request } from '../../../pmda/index.js';
import { isOverdue, type Fullness } from '../../../space/growth.js';
import { LATE, within } from '../../../system/deadline.js';
import { kernelTimeoutMs } from '../devices.js';
import { storesFor, willExtend } from './families/autoextend.js';

export type Extensible<Row> = Row & { readonly autoextends?: boolean };

/** Marks the pools and snapshots that LVM will extend. If lvm fails or times out, the rows are returned unmarked. */
export async function withAutoextends<Row extends { readonly device?: Device | undefined }>(
  rows: readonly Row[],
  request: Request,
  fullnessOf: (row: Row) => readonly Fullness[],
): Promise<readonly Extensible<Row>[]> {
  const idOf = ({ device }: Row): string | undefined => device && volumeIdOf(device);
  if (!rows.some(idOf)) return rows;
  const stores = await within(
    kernelTimeoutMs(request),
    storesFor(request).catch(() => []),
  );
  if (stores === LATE) return rows;
  const thresholds = new Map(stores.filter(willExtend).map(({ row, policy }) => [row.id, policy!.threshold]));
  return rows.map((row) => {
    const threshold = thresholds.get(idOf(row) ?? '');
    const keepsUp = threshold !== undefined && !fullnessOf(row).some((fullness) => isOverdue(fullness, threshold));
    return keepsUp ? { ...row, autoextends: true } : row;
  });
}

/** pmie can combine two metrics only where they have the same instances, so this has a value wherever `hasUsage`. */
export function autoextendsMetric<Row>(
  cluster: number,
  item: number,
  hasUsage: (row: Row) => boolean,
): Metric<Extensible<Row>> {
  return gauge(
    item,
    'none',
    'Whether it is known to be extended in time',
    (row) => (hasUsage(row) ? Number(row.autoextends === true) : undefined),
    {
      cluster,
      type: 'u32',
      details:
        '1 where dmlvm.autoextend.will_extend is 1 and its use is at most 5% past the threshold, and for a Stratis pool with 15 GiB left. Otherwise 0, also where LVM is absent or silent. It has a value wherever the percent in use has one.',
    },
  );
}
