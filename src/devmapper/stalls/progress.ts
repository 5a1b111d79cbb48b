import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { attributeOf } from '../block-devices.js';

/** A device that has requests in flight, and completes none for this long, is silent. */
const SILENT_MS = 1000;
const LONGEST_PAUSE_MS = 100;
/** A count is stuck once the chance is below this that ordinary requests were in flight at every look. */
const UNLIKELY = 0.001;

// The field indexes in sysfs's "stat" of requests in flight, and of completed reads, writes, discards and flushes.
const IN_FLIGHT = 8;
const COMPLETED = [0, 4, 11, 15];
const MILLISECONDS = [3, 7, 14, 16];
const WRITES = 4;
const BUSY_LINE = /^ *(\d+) +(\d+) \S+ ((?:\d+ ){8}[1-9].*)$/gm;

/** A run of looks that all found requests in flight. */
interface Spell {
  /** The counters at `since`, after which nothing has completed. */
  fields: readonly number[];
  since: number;
  lookedAt: number;
  leastInFlight: number;
  chance: number;
}

/** Tells from a device's counters whether it completes its requests. Times are in milliseconds. */
export class Progress {
  /** The part of the in-flight count that stays while the device works, as when a driver has miscounted. */
  private stuck = 0;
  private spell: Spell | undefined;

  /** Takes the line of "stat", and returns since when requests have waited while none completed. */
  waitingSince(stat: string, now: number): number | undefined {
    const fields = stat.trim().split(/ +/).map(Number);
    const inFlight = fields[IN_FLIGHT] ?? 0;
    if (inFlight <= this.stuck) {
      this.stuck = inFlight;
      return (this.spell = undefined);
    }
    const spell = (this.spell ??= { fields, since: now, lookedAt: now, leastInFlight: inFlight, chance: 1 });
    const gained = (places: readonly number[]): number =>
      places.reduce((sum, place) => sum + ((fields[place] ?? 0) - (spell.fields[place] ?? 0)), 0);
    spell.leastInFlight = Math.min(spell.leastInFlight, inFlight);
    if (gained(COMPLETED) !== 0) {
      // A count that keeps growing while only reads complete is that of writes which hang.
      const isTelling = gained(MILLISECONDS) >= 0 && (this.stuck === 0 || gained([WRITES]) > 0);
      if (isTelling) spell.chance *= chanceOfBusy(spell, gained(MILLISECONDS), now);
      if (spell.chance < UNLIKELY) {
        [this.stuck, this.spell] = [spell.leastInFlight, undefined];
        return this.waitingSince(stat, now);
      }
      [spell.fields, spell.since] = [fields, now];
    }
    spell.lookedAt = now;
    return spell.since;
  }
}

/** How likely a look was to meet one of the requests that have completed, which took `spentMs` together. */
function chanceOfBusy({ since, lookedAt }: Spell, spentMs: number, now: number): number {
  const stillMs = lookedAt - since;
  // Had one of those that stood still completed, it alone would have taken longer.
  return stillMs >= SILENT_MS && spentMs < stillMs / 2 ? 0 : Math.min(1, (spentMs + 1) / (now - since));
}

/** The devices that were last seen with requests in flight. */
const busy = new Map<string, Progress>();

function waitingSince(number: string, stat: string): number | undefined {
  if (!busy.has(number)) busy.set(number, new Progress());
  return busy.get(number)!.waitingSince(stat, performance.now());
}

/** Watches a device until it is idle, completes a request, or has done neither for a second. Does no I/O to it. */
export async function isSilent(number: string): Promise<boolean> {
  let first: number | undefined;
  for (let pause = 1; ; pause = Math.min(2 * pause, LONGEST_PAUSE_MS)) {
    const since = waitingSince(number, attributeOf(number, 'stat') ?? '');
    if (since === undefined || since !== (first ??= since)) return false;
    if (performance.now() - since >= SILENT_MS) return true;
    await sleep(pause);
  }
}

/** The block devices that have completed nothing since an earlier call, and since when, by performance.now(). */
export function silentDevices(): Map<string, number> {
  const lines = readFileSync('/proc/diskstats', 'latin1').matchAll(BUSY_LINE);
  const stats = new Map(Array.from(lines, ([, major, minor, stat]) => [`${major}:${minor}`, stat!]));
  for (const number of busy.keys()) if (!stats.has(number)) busy.delete(number);
  const silent = new Map<string, number>();
  for (const [number, stat] of stats) {
    const since = waitingSince(number, stat);
    if (since !== undefined && performance.now() - since >= SILENT_MS) silent.set(number, since);
  }
  return silent;
}
