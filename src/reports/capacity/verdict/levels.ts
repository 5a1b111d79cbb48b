import { minuteText } from '../../output/clock.js';
import type { GoneStore, Store } from '../findings.js';
import type { Removals } from '../history/removals.js';
import type { Silence } from '../history/silence.js';
import type { SurveyedStore } from '../history/stores.js';
import type { Environment } from '../history/environment.js';
import { byUrgency, levelOf, type Thresholds } from './thresholds.js';

const NO_VALUES = 'no values since';
const NO_USAGE = 'no usage was recorded: log dmthin.pool.data.used_bytes and total_bytes';

/** Adds the pools and caches that have a table, but no values in any sample. */
export function withUnseen(
  stores: readonly SurveyedStore[],
  silence: Silence,
  isWanted: (name: string) => boolean,
): SurveyedStore[] {
  const seen = new Set(stores.map(({ name }) => name));
  const unseen = silence.stores().filter(({ name }) => !seen.has(name) && isWanted(name));
  const nothing = { latest: undefined, fault: undefined, promisedBytes: undefined, lastSeen: undefined };
  const rest = { history: [], forecast: { kind: 'too-little-data', reason: 'no samples' }, state: 'unread' } as const;
  return [...stores, ...unseen.map((store) => ({ ...store, ...nothing, ...rest }))];
}

/** Whether asking a live host again could show the store to be healthy or hung. */
export function isUndecided({ name, state, fault }: SurveyedStore, silence: Silence): boolean {
  return !fault && !silence.fault(name) && (state === 'unread' || silence.seconds(name) > 0);
}

/** A store without values since a time keeps a warning or critical level, and is otherwise unknown. */
export function markSilent(store: Store, since: number, zone?: string): Store {
  if (isMarkedSilent(store)) return store;
  const fault = [store.fault, `${NO_VALUES} ${minuteText(since, zone)}`].filter(Boolean).join(', then ');
  return { ...store, fault, level: store.level === 'ok' ? 'unknown' : store.level };
}

export function isMarkedSilent({ fault }: Store): boolean {
  return fault?.includes(NO_VALUES) ?? false;
}

/** Gives each store its level, the most urgent first. */
export function assignLevels(
  surveyed: readonly SurveyedStore[],
  silence: Silence,
  removals: Removals,
  environment: Environment,
  thresholds: Thresholds,
): { stores: Store[]; gone: GoneStore[] } {
  const [stores, gone]: [Store[], GoneStore[]] = [[], []];
  const measured = new Set(surveyed.filter(({ latest }) => latest).map(({ name }) => name));
  for (const { state, lastSeen, ...found } of surveyed) {
    const { kind, name, latest } = found;
    const isSilent = state === 'stopped' && silence.seconds(name) === 0;
    if (isSilent && (lastSeen === undefined || removals.isRemoved({ kind, name, lastSeen }))) {
      if (latest) gone.push({ kind, name, lastSeen: lastSeen! });
      continue;
    }
    // The row for the pool's data already reports that it is silent.
    if (kind === 'thin-metadata' && !latest && !found.fault) continue;
    const store = {
      ...found,
      fault: found.fault ?? silence.fault(name),
      mountPoints: environment.mountsOver(name),
      backing: kind === 'thin-data' && latest ? environment.backingOf(name, latest) : undefined,
    };
    const judged = { ...store, level: levelOf(store, thresholds) };
    const isUnread = state === 'unread' || (silence.seconds(name) > 0 && (!latest || state === 'stopped'));
    if (isSilent) stores.push(markSilent(judged, lastSeen!));
    else if (isUnread && judged.level === 'ok') stores.push({ ...judged, level: 'unknown' });
    else if (latest || store.fault) stores.push(judged);
    else if (kind === 'thin-data' && !measured.has(name)) stores.push({ ...store, level: 'unknown', fault: NO_USAGE });
  }
  return { stores: stores.sort(byUrgency), gone };
}
