import type { Device } from '../../../devmapper/devices.js';
import { family, log, text, type Family } from '../../../pmda/index.js';
import { deviceIndom } from '../targets/reading.js';

/** A device that lacks the region that its rule asks for. */
export interface PendingRegion {
  readonly device: Device;
  readonly reason: string;
  /** On the clock of performance.now(). */
  readonly retryAt: number;
}

let pending: readonly PendingRegion[] = [];

export function pendingRegions(): readonly PendingRegion[] {
  return pending;
}

const MAX_LOGGED = 10;

/** Logs each wait when it begins, when its reason changes, and when it ends. */
export function setPendingRegions(now: readonly PendingRegion[]): void {
  const before = new Map(pending.map(({ device, reason }) => [device.name, reason]));
  const messages = now.flatMap(({ device, reason }) => {
    const isNew = before.get(device.name) !== reason;
    before.delete(device.name);
    return isNew ? `the region of ${device.name} is waiting: ${reason}` : [];
  });
  messages.push(...Array.from(before.keys(), (name) => `the region of ${name} is no longer waiting`));
  for (const line of messages.slice(0, MAX_LOGGED)) log.info(line);
  if (messages.length > MAX_LOGGED)
    log.info(`likewise for ${messages.length - MAX_LOGGED} more: see dmstats.keep.waiting`);
  pending = now;
}

export const pendingFamily: Family = family<PendingRegion>({
  name: 'dmstats.keep',
  cluster: 79,
  read: () => pending,
  indom: deviceIndom(79, 'Devices whose kept region is waiting', 'Empty while every "keep" rule is met.'),
  metrics: {
    'dmstats.keep.waiting': text(0, 'Why the region of a keep rule has not been made', ({ reason }) => reason, {
      details: 'Making a region suspends its device, so the agent waits while that could hold up a rescue.',
    }),
  },
});
