import { KEEP_REGIONS } from '../../../advice/commands.js';
import type { Device } from '../../../devmapper/devices.js';
import { KernelDisks } from '../../../devmapper/stats/disks.js';
import type { Fault } from '../../../devmapper/faults.js';
import type { StatsFollower } from '../../../devmapper/stats/follower.js';
import { StatsReader } from '../../../devmapper/stats/reader.js';
import { log, shared, type ReportFault, type Request } from '../../../pmda/index.js';
import { areIncludedAt, devicesFor, includedAmong, kernelTimeoutMs, presentDevices, reportFaults } from '../devices.js';
import { checkKeptRegions } from '../keep/schedule.js';
import { adaptToSize } from '../v8-flags.js';
import { Following } from './following.js';
import { CounterHistory } from './history/counter-history.js';
import type { Series } from './history/series.js';
import { deviceTotals } from './history/layouts.js';
import type { Layout } from './history/indom-history.js';

/** The serial of each family's indom, which is also its cluster. */
export const Serial = {
  devices: 3,
  bins: 4,
  regions: 64,
  areas: 65,
  groups: 66,
  groupBins: 67,
  buckets: 68,
  groupBuckets: 69,
} as const;

const SERIALS = Object.values(Serial);

/** How many ":" parts follow the device name in an instance name. Groups are absent: an alias names no device. */
const PARTS_AFTER_DEVICE = new Map<number, number>([
  [Serial.devices, 0],
  [Serial.regions, 1],
  [Serial.bins, 2],
  [Serial.areas, 2],
  [Serial.buckets, 2],
]);

// Short, because readings are serialized and a fetch may be waiting.
const OUTSIDE_FETCH_MS = 1000;

const reader = new StatsReader();
const disks = new KernelDisks();
const history = new CounterHistory([deviceTotals], disks);
const following = new Following(history);
const followers = new WeakMap<Request, StatsFollower | undefined>();

function devicesWanted(request: Request, devices: readonly Device[]): readonly Device[] {
  const names = new Set<string>();
  for (const serial of SERIALS) {
    const instances = request.instancesWanted(serial);
    const words = PARTS_AFTER_DEVICE.get(serial);
    if (!instances || (words === undefined && instances.length > 0)) return devices;
    for (const name of instances)
      names.add(
        name
          .split(':')
          .slice(0, -words! || undefined)
          .join(':'),
      );
  }
  const wanted = devices.filter(({ name }) => names.has(name));
  // Some clients list every instance, and only a reading of the whole list can be followed.
  return wanted.length === devices.length ? devices : wanted;
}

let lastReading: Promise<unknown> = Promise.resolve();

/** Readings must not overlap, because older values arriving after newer ones would look like a counter reset. */
function serialized(read: () => Promise<Fault[]>): Promise<Fault[]> {
  return (lastReading = lastReading.then(read, read));
}

async function readIntoHistory(all: readonly Device[], wanted: readonly Device[], timeoutMs: number): Promise<Fault[]> {
  following.pause();
  history.begin(all);
  try {
    return await reader.read(wanted, timeoutMs, (device, regions, values, offset) => {
      adaptToSize('counters', values.length);
      history.record(device, regions, values, offset);
    });
  } finally {
    // Deleting a region raises no event, so a changed region list is the only sign that a kept region is gone.
    if (history.finish()) checkKeptRegions();
    const { epoch } = disks;
    if (epoch !== undefined && areIncludedAt(epoch, wanted)) following.resume(reader.wholeBatch, epoch);
    else following.end();
  }
}

const readAll = shared((request) =>
  serialized(async () => {
    const all = await devicesFor(request);
    const wanted = devicesWanted(request, all);
    const faults = await readIntoHistory(all, wanted, kernelTimeoutMs(request));
    followers.set(request, following.running);
    if (wanted === all && all.length > 0 && history.read.length === 0) {
      log.warn(`no statistics regions were read: to make them, run "${KEEP_REGIONS}"`);
    }
    return faults;
  }),
);

/** Records these devices' counts, even if they are now excluded, so that deleting a region loses no I/O. */
export function readOutsideFetch(devices: readonly Device[]): Promise<Fault[]> {
  return serialized(async () => {
    const present = await presentDevices();
    const identities = new Set(devices.map(({ identity }) => identity));
    const wanted = present.filter(({ identity }) => identities.has(identity));
    return readIntoHistory([...new Set([...(await includedAmong(present)), ...wanted])], wanted, OUTSIDE_FETCH_MS);
  });
}

/** What can repeat this request's reading, if nothing but I/O has happened since. */
export function followerOf(request: Request): StatsFollower | undefined {
  return followers.get(request) === following.running ? following.running : undefined;
}

/** Call when the included devices may have changed without an event. */
export function endFollowing(): void {
  following.end();
}

export async function readHistory(request: Request, report: ReportFault): Promise<CounterHistory> {
  reportFaults(await readAll(request), report);
  return history;
}

/** The `read` of a family whose instances have this layout. */
export function seriesOf(layout: Layout): (request: Request, report: ReportFault) => Promise<readonly Series[]> {
  return async (request, report) => (await readHistory(request, report)).rows(layout);
}
