import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { attributeOf } from '../block-devices.js';

/** A device that has requests in flight, and completes none for this long, is silent. */
const SILENT_MS = 1000;
const LONGEST_PAUSE_MS = 100;

// The field indexes in sysfs's "stat" of requests in flight, and of completed reads, writes, discards and flushes.
const IN_FLIGHT = 8;
const COMPLETED = [0, 4, 11, 15];
const BUSY_LINE = /^ *(\d+) +(\d+) \S+ ((?:\d+ ){8}[1-9].*)$/gm;

/** The devices that were last seen with requests in flight, and since when they have completed none. */
const busy = new Map<string, { readonly completed: string; readonly since: number }>();

/** Undefined where nothing is in flight. */
export function completedWhileBusy(stat: string): string | undefined {
  const fields = stat.trim().split(/ +/);
  return Number(fields[IN_FLIGHT]) > 0 ? COMPLETED.map((place) => fields[place]).join() : undefined;
}

/** Undefined unless the device has now been silent for long enough. */
function silentSince(number: string, completed: string): number | undefined {
  if (busy.get(number)?.completed !== completed) busy.set(number, { completed, since: performance.now() });
  const { since } = busy.get(number)!;
  return performance.now() - since >= SILENT_MS ? since : undefined;
}

/** Watches a device until it is idle, completes a request, or has done neither for a second. Does no I/O to it. */
export async function isSilent(number: string): Promise<boolean> {
  let first: string | undefined;
  for (let pause = 1; ; pause = Math.min(2 * pause, LONGEST_PAUSE_MS)) {
    const completed = completedWhileBusy(attributeOf(number, 'stat') ?? '');
    if (completed === undefined || completed !== (first ??= completed)) {
      busy.delete(number);
      return false;
    }
    if (silentSince(number, completed) !== undefined) return true;
    await sleep(pause);
  }
}

/** The block devices that have completed nothing since an earlier call, and since when, by performance.now(). */
export function silentDevices(): Map<string, number> {
  const lines = readFileSync('/proc/diskstats', 'latin1').matchAll(BUSY_LINE);
  const now = new Map(Array.from(lines, ([, major, minor, stat]) => [`${major}:${minor}`, completedWhileBusy(stat!)!]));
  for (const number of busy.keys()) if (!now.has(number)) busy.delete(number);
  const silent = new Map<string, number>();
  for (const [number, completed] of now) {
    const since = silentSince(number, completed);
    if (since !== undefined) silent.set(number, since);
  }
  return silent;
}
