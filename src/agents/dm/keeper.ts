import { setTimeout as sleep } from 'node:timers/promises';
import { DeviceList, nextDeviceEvent } from '../../devmapper/devices.js';
import { setOwnRegions } from '../../devmapper/own-regions.js';
import { log } from '../../pmda/index.js';
import { configurationInForce, followConfiguration } from './configuration/in-force.js';
import { shapeToKeep, type Configuration } from './configuration/rules.js';

// Making a region suspends its device for a moment, so whoever made the device gets time to finish with it.
const SETTLE_MS = 300;
const RETRY_MS = 10_000;

const list = new DeviceList();
/** Whether there may be regions to make or to delete. While there are none, the keeper asks the kernel nothing. */
let isOn = false;
let isDue = false;
let isWorking = false;
let isWatching = false;

function keepsAny({ keeps }: Configuration): boolean {
  return keeps.some(({ shape }) => shape);
}

function watchDevices(): void {
  if (isWatching) return;
  isWatching = true;
  void nextDeviceEvent()
    .catch(() => sleep(RETRY_MS))
    .then(() => {
      isWatching = false;
      checkKeptRegions();
    });
}

async function keepRegions(): Promise<void> {
  const configuration = await configurationInForce();
  // Before the list, so that no device can appear unnoticed in between.
  watchDevices();
  const changes = await setOwnRegions(await list.read(), ({ name }) => shapeToKeep(configuration, name));
  if (changes.made + changes.deleted > 0) log.info(`made ${changes.made} and deleted ${changes.deleted} kept regions`);
  for (const { message } of changes.faults.slice(0, 10)) log.warn(`cannot keep a region on ${message}`);
  isOn = isDue || keepsAny(configuration) || changes.faults.length > 0;
}

async function work(): Promise<void> {
  isWorking = true;
  while (isDue) {
    await sleep(SETTLE_MS);
    isDue = false;
    await keepRegions().catch((error: Error) => log.warn(`cannot keep regions: ${error.message}`));
  }
  isWorking = false;
}

/** Soon brings our own regions in line with the configuration. */
export function checkKeptRegions(): void {
  isDue = isOn;
  if (isDue && !isWorking) void work();
}

export function startKeepingRegions(): void {
  followConfiguration((before) => {
    void configurationInForce().then((now) => {
      isOn ||= keepsAny(before) || keepsAny(now);
      checkKeptRegions();
    });
  });
}
