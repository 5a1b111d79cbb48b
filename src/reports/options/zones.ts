import { readdirSync, readFileSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';

const NAME = '[a-z]{3,}';
const OFFSET = '[+-]?(?:[01]?\\d|2[0-4])(?::\\d\\d){0,2}';
const POSIX_ZONE = new RegExp(`^${NAME}${OFFSET}(?:${NAME}(?:${OFFSET})?(?:,.+)?)?$`, 'i');
// Only offsets are ever shown, so a name that libpcp cannot take is replaced. PCP 7 refuses a quoted one. pmcd writes
// Istanbul's "+03" without quotes, as in "+03-3", which the C library takes for UTC.
const UNUSABLE_NAME = /<[^>]+>|^[+-]\d{2,4}(?=[+-]\d)/g;
const ANY_NAME = 'ZONE';
/** Some distributions keep these in a package of their own. */
const OLD_NAMES: Readonly<Record<string, string>> = {
  CET: 'Europe/Brussels',
  MET: 'Europe/Brussels',
  EET: 'Europe/Athens',
  WET: 'Europe/Lisbon',
};

/** A zone's name as its file has it, whatever the case. Undefined for a folder or a file of another kind. */
function zoneFile(name: string): string | undefined {
  const root = isAbsolute(name) ? '/' : (process.env.TZDIR ?? '/usr/share/zoneinfo');
  let path = '';
  try {
    for (const part of name.replaceAll(' ', '_').split('/').filter(Boolean)) {
      const entries = readdirSync(join(root, path));
      path = join(path, entries.find((entry) => entry.toLowerCase() === part.toLowerCase()) ?? part);
    }
    if (readFileSync(join(root, path)).toString('latin1', 0, 4) !== 'TZif') return undefined;
  } catch {
    return undefined;
  }
  return isAbsolute(name) ? root + path : path;
}

/** A zone as the variable TZ takes it. The C library would take any name that it does not know for UTC. */
export function pcpZone(given: string): string {
  const zone = given.trim();
  if (/^(UTC|GMT|Z)$/i.test(zone)) return 'UTC';
  // As in an ISO time, where east is positive.
  const [, sign, hours, minutes = '00'] = /^([+-])(0?\d|1[0-4])(?::?([0-5]\d))?$/.exec(zone) ?? [];
  if (sign) return `${ANY_NAME}${sign === '+' ? '-' : '+'}${hours}:${minutes}`;
  const renamed = zone.replace(UNUSABLE_NAME, ANY_NAME);
  if (POSIX_ZONE.test(renamed)) return renamed;
  const name = zone.replace(/^:/, '');
  const file = zoneFile(name) ?? zoneFile(OLD_NAMES[name.toUpperCase()] ?? '');
  // Without the colon, libpcp takes a name of three letters for UTC.
  if (file) return `:${file}`;
  throw new Error(`there is no time zone "${given}": give one like Europe/Oslo, CET, UTC or +05:30`);
}
