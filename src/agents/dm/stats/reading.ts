import type { Device } from '../../../devmapper/devices.js';
import type { Fault } from '../../../devmapper/faults.js';
import { StatsReader } from '../../../devmapper/stats-reader.js';
import { log, shared, type ReportFault, type Request } from '../../../pmda/index.js';
import { devicesFor, kernelPatience, reportFaults } from '../devices.js';
import { checkKeptRegions } from '../keeper.js';
import { Ledger } from './ledger.js';
import type { Series } from './series.js';
import { deviceTotals } from './shapes.js';
import type { Derive } from './view.js';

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

/** How many words follow the device's name in an instance's. A group's name does not tell its device. */
const WORDS_AFTER_DEVICE = new Map<number, number>([
  [Serial.devices, 0],
  [Serial.regions, 1],
  [Serial.bins, 2],
  [Serial.areas, 2],
  [Serial.buckets, 2],
]);

const reader = new StatsReader();
const ledger = new Ledger([deviceTotals]);

function devicesWanted(request: Request, devices: readonly Device[]): readonly Device[] {
  const names = new Set<string>();
  for (const serial of Object.values(Serial)) {
    const instances = request.instancesWanted(serial);
    const words = WORDS_AFTER_DEVICE.get(serial);
    if (!instances || (words === undefined && instances.length > 0)) return devices;
    for (const name of instances)
      names.add(
        name
          .split(':')
          .slice(0, -words! || undefined)
          .join(':'),
      );
  }
  return devices.filter(({ name }) => names.has(name));
}

const readAll = shared(async (request): Promise<Fault[]> => {
  const all = await devicesFor(request);
  const wanted = devicesWanted(request, all);
  ledger.begin(all);
  try {
    return await reader.read(wanted, kernelPatience(request), (device, regions, values, offset) => {
      ledger.record(device, regions, values, offset);
    });
  } finally {
    // Deleting a region raises no event.
    if (ledger.finish()) checkKeptRegions();
    if (wanted === all && all.length > 0 && ledger.read.length === 0) {
      log.warn('no statistics regions were read: to make them, run "dmstats create --alldevices"');
    }
  }
});

export async function readLedger(request: Request, report: ReportFault): Promise<Ledger> {
  reportFaults(await readAll(request), report);
  return ledger;
}

/** The `read` of a family whose instances have this shape. */
export function seriesOf(derive: Derive): (request: Request, report: ReportFault) => Promise<readonly Series[]> {
  return async (request, report) => (await readLedger(request, report)).rows(derive);
}
