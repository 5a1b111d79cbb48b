import type { Device } from '../../../devmapper/devices.js';
import type { Fault } from '../../../devmapper/faults.js';
import {
  deleteObsolete,
  createRegion,
  neededChanges,
  type RegionLayout,
} from '../../../devmapper/stats/own-regions.js';
import { StallSearch } from '../../../devmapper/stalls/search.js';
import { describeStall } from '../../../devmapper/stalls/stall.js';
import { TableReader, type Tables } from '../../../devmapper/targets/read/tables.js';
import { log } from '../../../pmda/index.js';
import { presentDevices } from '../devices.js';
import type { PendingRegion } from './pending.js';

const TIMEOUT_MS = 3000;
const AT_ONCE = 4;
// The end of a stall raises no event, so it is polled. The kernel refuses a region for lack of memory, so that is
// retried rarely.
const RETRY_STALLED_MS = 2000;
const RETRY_REFUSED_MS = 60_000;

/** Records the current counts of these devices, and returns a fault for each that could not be read. */
export type FinalReader = (devices: readonly Device[]) => Promise<readonly Fault[]>;

const tableReader = new TableReader();

function pendingFor(device: Device, reason: string, retryMs = RETRY_STALLED_MS): PendingRegion {
  return { device, reason, retryAt: performance.now() + retryMs };
}

function pendingAfter({ device, kind, message }: Fault): PendingRegion {
  if (kind === 'timeout') return pendingFor(device, `${device.name} does not answer`);
  return pendingFor(device, message.slice(`${device.name}: `.length), RETRY_REFUSED_MS);
}

async function createIfSafe(device: Device, createMessage: string, tables: Tables): Promise<PendingRegion | boolean> {
  if (tables.faults[0]) return pendingFor(device, `a table cannot be read (${tables.faults[0].message})`);
  const stall = await new StallSearch(tables, 'waits-or-fails', TIMEOUT_MS).stallOf(device.number);
  if (stall) return pendingFor(device, describeStall(stall));
  const { made, fault } = await createRegion(device, createMessage);
  return fault ? pendingAfter(fault) : made;
}

/** Gives each device the wanted region where that is safe, and returns those that must be tried again. */
export async function applyKeepRules(
  devices: readonly Device[],
  wanted: (device: Device) => RegionLayout | undefined,
  readFinalCounts: FinalReader,
): Promise<PendingRegion[]> {
  const { changes, faults } = await neededChanges(devices, wanted);
  const missing = changes.flatMap(({ device, createMessage }) =>
    createMessage === undefined ? [] : { device, createMessage },
  );
  const outdated = changes.flatMap(({ device, obsolete }) => (obsolete.length > 0 ? device : []));
  // Read before creating too, because a device's first total comes from its best region alone, which would be the new,
  // empty one.
  if (outdated.length > 0 && missing.length > 0) await readFinalCounts(outdated);
  const outcomes: (PendingRegion | boolean)[] = [];
  for (let first = 0; first < missing.length; first += AT_ONCE) {
    const tables = await tableReader.read(presentDevices, TIMEOUT_MS);
    const batch = missing.slice(first, first + AT_ONCE);
    outcomes.push(
      ...(await Promise.all(batch.map(({ device, createMessage }) => createIfSafe(device, createMessage, tables)))),
    );
  }

  // An old region is deleted only after it was read and its replacement exists. Ids are reused, so list them again.
  const unread = outdated.length > 0 ? await readFinalCounts(outdated) : [];
  const late = unread.filter(({ kind }) => kind === 'timeout');
  const read = outdated.filter(({ number }) => !late.some(({ device }) => device.number === number));
  const again = await neededChanges(read, wanted);
  const { deleted, faults: undeleted } = await deleteObsolete(
    again.changes.filter(({ createMessage }) => !createMessage),
  );

  const made = outcomes.filter((outcome) => outcome === true).length;
  if (made + deleted > 0) log.info(`made ${made} and deleted ${deleted} kept regions`);
  const pending = [
    ...[...faults, ...late, ...again.faults, ...undeleted].map(pendingAfter),
    ...outcomes.filter((outcome) => typeof outcome === 'object'),
  ];
  return [...new Map(pending.map((each) => [each.device, each])).values()];
}
