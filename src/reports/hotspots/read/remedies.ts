import { KEEP_REGIONS } from '../../../advice/commands.js';
import { MAP_FILE } from '../../../regions/defaults.js';
import { coverageOf } from '../../output/empty-report.js';
import type { Source } from '../../source/source.js';

const MAKE_AREAS = `run "${KEEP_REGIONS}", and put "keep DEVICE areas=100" above "keep *" in pcp-dmstats.conf`;

export const RECORD = 'turn on the group pcp-dmstats/areas with pmlogconf';

export function remedyFor(wantsFiles: boolean): string {
  return wantsFiles ? `run "${MAP_FILE}"` : MAKE_AREAS;
}

/** Why there is nothing to rank, and what to type. */
export function noAreas(source: Source, wantsFiles: boolean): string {
  const lack = wantsFiles ? 'no group or mapped file' : 'no device that is split into areas';
  const remedy = remedyFor(wantsFiles);
  if (!source.isArchive) return `${source.description} has ${lack}: ${remedy}`;
  return `${source.description} has ${lack}: ${remedy}, and ${RECORD}${coverageOf(source)}`;
}

/** Why a host refuses a metric, as it does when it has too many areas. */
export function fetchErrorOf(source: Source, metric: string): string | undefined {
  if (source.isArchive) return undefined;
  const [record] = source.records([metric]).records;
  const error = record?.sets[0]?.error;
  if (!error) return undefined;
  const remedy = /size exceeded|too big/i.test(error)
    ? 'the host has more areas than the agent shows one by one, so make its regions with fewer'
    : 'run "pcp dmstats doctor" there';
  return `${source.description} gives no ${metric} (${error}): ${remedy}`;
}
