import { setTimeout as sleep } from 'node:timers/promises';
import { nextDeviceEvent } from '../../../devmapper/devices.js';
import { log } from '../../../pmda/index.js';
import { currentConfiguration, followConfiguration } from '../configuration/current.js';
import { layoutToKeep, type Configuration } from '../configuration/rules.js';
import { presentDevices } from '../devices.js';
import { applyKeepRules, type FinalReader } from './apply.js';
import { pendingRegions, setPendingRegions } from './pending.js';

// Creating a region briefly suspends the device, so wait for the tool that created the device to finish.
const SETTLE_MS = 300;
const RETRY_MS = 10_000;

let readFinalCounts: FinalReader;
/** Whether any region may need creating or deleting. While false, no ioctl is issued. */
let isOn = false;
let due: 'all' | 'pending' | undefined;
let isWorking = false;
let isWatching = false;
let retry: NodeJS.Timeout | undefined;

function keepsAny({ keeps }: Configuration): boolean {
  return keeps.some(({ layout }) => layout);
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

async function keepRegions(scope: 'all' | 'pending'): Promise<void> {
  const configuration = await currentConfiguration();
  // Start watching before listing, so that a device created in between is not missed.
  watchDevices();
  const now = performance.now();
  const later = scope === 'all' ? [] : pendingRegions().filter(({ retryAt }) => retryAt > now);
  const retried = new Set(pendingRegions().flatMap(({ device, retryAt }) => (retryAt > now ? [] : device)));
  const devices = (await presentDevices()).filter((device) => scope === 'all' || retried.has(device));
  const pending = await applyKeepRules(devices, ({ name }) => layoutToKeep(configuration, name), readFinalCounts);
  setPendingRegions([...later, ...pending]);
  isOn = due !== undefined || keepsAny(configuration) || pendingRegions().length > 0;

  const next = pendingRegions().reduce((first, { retryAt }) => Math.min(first, retryAt), Infinity);
  if (next < Infinity) retry = setTimeout(() => schedule('pending'), Math.max(0, next - performance.now()));
}

async function work(): Promise<void> {
  isWorking = true;
  while (due) {
    await sleep(SETTLE_MS);
    const scope = due;
    due = undefined;
    clearTimeout(retry);
    await keepRegions(scope).catch((error: Error) => {
      log.warn(`cannot keep regions: ${error.message}`);
      retry = setTimeout(checkKeptRegions, RETRY_MS);
    });
  }
  isWorking = false;
}

function schedule(scope: 'all' | 'pending'): void {
  if (!isOn) return;
  if (due !== 'all') due = scope;
  if (!isWorking) void work();
}

/** Schedules a pass that makes the agent's own regions match the configuration. */
export function checkKeptRegions(): void {
  schedule('all');
}

export function startKeepingRegions(finalReader: FinalReader): void {
  readFinalCounts = finalReader;
  followConfiguration((before) => {
    void currentConfiguration().then((now) => {
      isOn ||= keepsAny(before) || keepsAny(now);
      checkKeptRegions();
    });
  });
}
