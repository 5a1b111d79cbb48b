import { changeToken } from '../../../lvm/cache/change-token.js';
import { findLvm } from '../../../lvm/command/find.js';
import { ReportCache, type CachedReport } from '../../../lvm/cache/report-cache.js';
import type { LvmReader, LvmReading } from '../../../lvm/reader.js';
import { log, shared, type Request } from '../../../pmda/index.js';
import { kernelTimeoutMs, presentDevices } from '../devices.js';
import { tableReader } from '../targets/reading.js';
import { adaptToSize } from '../v8-flags.js';

const TABLES_MS = 5000;
const TIMEOUT_MS = 2000;

let reader: LvmReader | undefined;

async function readLvm(): Promise<LvmReading | undefined> {
  const lvm = await findLvm();
  if (!lvm) return undefined;
  // Loaded only now, so that an agent that is never asked about LVM does not pay for it.
  reader ??= new (await import('../../../lvm/reader.js')).LvmReader();
  const reading = await reader.read(lvm, await tableReader.read(presentDevices, TABLES_MS));
  adaptToSize(
    'volumes',
    reading.groups.reduce((sum, group) => sum + group.volumes.length, 0),
  );
  return reading;
}

const cache = new ReportCache(readLvm, changeToken);

/** LVM's report, the same for all families in a request. */
export const cachedReportFor: (request: Request) => Promise<CachedReport<LvmReading>> = shared(async (request) => {
  const cached = await cache.get(Math.min(TIMEOUT_MS, kernelTimeoutMs(request)));
  if (cached.error !== undefined) log.warn(cached.error);
  return cached;
});
