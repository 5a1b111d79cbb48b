import { DeviceMapperUnavailable } from '../../../devmapper/devices.js';
import { StallWatch } from '../../../devmapper/stalls/watch.js';
import { log } from '../../../pmda/index.js';
import { SingleFlight } from '../../../system/single-flight.js';
import { messageOf } from '../../../text/message.js';
import { deviceList } from '../devices.js';
import { notePaths } from '../targets/multipath/most-paths.js';
import { tableReader } from '../targets/reading.js';

const TIMEOUT_MS = 2000;
const SHORTEST_PAUSE_MS = 2000;
const LONGEST_PAUSE_MS = 10_000;
const PAUSE_MS_PER_DEVICE = 5;

export const stalls: StallWatch = new StallWatch();
const flight = new SingleFlight<number>();

/** Returns the number of devices. Callers share a poll that is in progress. */
export function pollForStalls(): Promise<number> {
  return flight.run(async () => {
    const tables = await tableReader.read(() => deviceList.read(), TIMEOUT_MS);
    // A path that comes and goes between two fetches must be remembered too.
    void notePaths(tables);
    await stalls.poll(tables, TIMEOUT_MS);
    return tables.devices.length;
  });
}

/** Polls even while no client fetches, so that the first fetch can tell how long a stall has lasted. */
export function watchForStalls(devices = 0): void {
  const pause = Math.min(LONGEST_PAUSE_MS, Math.max(SHORTEST_PAUSE_MS, devices * PAUSE_MS_PER_DEVICE));
  setTimeout(() => {
    pollForStalls().then(watchForStalls, (error) => {
      if (error instanceof DeviceMapperUnavailable) return watchForStalls(Infinity);
      log.warn(`cannot watch the devices: ${messageOf(error)}`);
      // The pace stays, because a failed poll may be the first sign of a stall.
      watchForStalls(devices);
    });
  }, pause).unref();
}
