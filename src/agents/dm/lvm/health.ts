import { attributeOf } from '../../../devmapper/block-devices.js';
import type { Device } from '../../../devmapper/devices.js';
import type { Cache } from '../../../devmapper/targets/cache.js';
import { failedLegsOf, mismatchesOf, type Raid } from '../../../devmapper/targets/raid.js';
import { isIntact, type Snapshot } from '../../../devmapper/targets/snapshot.js';
import type { Tables } from '../../../devmapper/targets/read/tables.js';
import type { ThinPool } from '../../../devmapper/targets/thin.js';
import type { Family, Request } from '../../../pmda/index.js';
import { cacheFamily } from '../targets/cache.js';
import { healthOf } from '../targets/health.js';
import { raidFamily } from '../targets/raid.js';
import { tablesFor } from '../targets/reading.js';
import { snapshotFamily } from '../targets/snapshot.js';
import { readPools } from '../targets/thin.js';
import type { VolumeRow } from './rows.js';

// LVM's own health labels where it has them, in the order of HEALTH_SCALE.
const POOL_HEALTH_LABELS = ['ok', 'out_of_data', 'metadata_read_only', 'needs_check', 'failed'];
const JUDGED_TARGETS = ['thin-pool', 'cache', 'raid', 'mirror', 'snapshot', 'snapshot-merge'];

function poolHealth({ status }: ThinPool | Cache): string | undefined {
  const health = healthOf(status);
  return health === undefined ? undefined : POOL_HEALTH_LABELS[health];
}

function raidHealth(raid: Raid): string {
  if (raid.status.hasFailedLog || failedLegsOf(raid) > 0) return 'refresh needed';
  return mismatchesOf(raid) ? 'mismatches exist' : 'ok';
}

function snapshotHealth({ status }: Snapshot): string {
  if (isIntact(status)) return 'ok';
  return status.state === 'merge_failed' ? status.state : 'invalid';
}

async function labelsOf<Row extends { readonly device: Device }>(
  rows: Promise<readonly unknown[]>,
  label: (row: Row) => string | undefined,
): Promise<[string, string | undefined][]> {
  return ((await rows.catch(() => [])) as readonly Row[]).map((row) => [row.device.number, label(row)]);
}

function layerHealth({ number }: Device, tables: Tables, labels: Map<string, string | undefined>): string | undefined {
  const targets = tables.byNumber.get(number)?.targets;
  if (!targets) return undefined;
  if (targets.some(({ type, parameters }) => type === 'thin' && /^(Fail|Error)/.test(parameters))) return 'failed';
  const label = targets.some(({ type }) => JUDGED_TARGETS.includes(type)) ? labels.get(number) : 'ok';
  return (label ?? 'ok') === 'ok' && attributeOf(number, 'dm/suspended') === '1' ? 'suspended' : label;
}

/** Derives each volume's health from the target statuses of this request. Undefined where a status is missing. */
export async function healthIn(request: Request): Promise<(row: VolumeRow) => string | undefined> {
  // Each of these families reports its own faults.
  const rowsOf = ({ read }: Pick<Family, 'read'>): Promise<readonly unknown[]> => read(request, () => {});
  const [tables, ...braces] = await Promise.all([
    tablesFor(request),
    labelsOf<ThinPool>(rowsOf({ read: readPools }), poolHealth),
    labelsOf<Cache>(rowsOf(cacheFamily), poolHealth),
    labelsOf(rowsOf(raidFamily), raidHealth),
    labelsOf(rowsOf(snapshotFamily), snapshotHealth),
  ]);
  const labels = new Map(braces.flat());
  return ({ volume, devices }) => {
    if (volume.isPartial) return 'partial';
    const layers = devices.map((device) => layerHealth(device, tables, labels));
    return (
      layers.find((label) => label !== undefined && label !== 'ok') ?? (layers.includes(undefined) ? undefined : 'ok')
    );
  };
}
