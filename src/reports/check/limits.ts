import type { Options } from '../options/options.js';
import { splitLimits } from '../options/limit-lists.js';
import { FINDING_KINDS, type FindingKind } from './finding.js';
import { SPACES, type Space } from './usage.js';

const DAY_SECONDS = 86_400;

export interface Limits {
  /** Those that the user gave, met at this percent full or more. */
  readonly warning: Readonly<Partial<Record<Space, number>>>;
  readonly critical: Readonly<Partial<Record<Space, number>>>;
  readonly hungSeconds: number;
  readonly suspendedSeconds: number;
  /** How much of what a pool may still write to its loop files must fit in their filesystem. */
  readonly backingPercent: number;
  /** In place of the number that the agent expects of each map. */
  readonly leastPaths?: number;
  readonly isExcluded: (name: string) => boolean;
  readonly ignored: readonly FindingKind[];
}

// These must match the defaults of the pmie rules.
export const DEFAULT_WARNING: Readonly<Record<Space, number>> = { data: 90, metadata: 80, snapshot: 80, vdo: 80 };
export const DEFAULT_LIMITS: Limits = {
  warning: {},
  critical: {},
  hungSeconds: 10,
  suspendedSeconds: 30,
  backingPercent: 100,
  isExcluded: () => false,
  ignored: [],
};

function itemsOf(options: Options, option: string): string[] {
  return options.all(option).flatMap((list) => list.split(',').map((item) => item.trim()));
}

function percentsOf(options: Options, option: string): Partial<Record<Space, number>> {
  const [general, named]: Partial<Record<Space, number>>[] = [{}, {}];
  for (const item of options.all(option).flatMap((list) => splitLimits(option, list))) {
    const [, name, number] = /^(?:(\w+)\s*=\s*)?(\d+(?:\.\d+)?)\s*%?$/.exec(item) ?? [];
    const spaces = SPACES.filter((space) => space === (name?.toLowerCase() ?? space));
    if (!(Number(number) <= 100) || spaces.length === 0) {
      throw new Error(
        `--${option} has "${item}", but takes a percent up to 100, alone or after ${SPACES.join('=, ')}=`,
      );
    }
    for (const space of spaces) (name ? named : general)![space] = Number(number);
  }
  return { ...general, ...named };
}

function exclusionsOf(options: Options): Limits['isExcluded'] {
  const patterns = itemsOf(options, 'exclude').map((item) => {
    const name = item.replace(/^\/dev\/(mapper\/)?/, '');
    if (name === '') throw new Error('--exclude has an empty name');
    const literal = name.replace(/[\\^$.+()[\]{}|]/g, '\\$&');
    return new RegExp(`^${literal.replaceAll('?', '.').replace(/\*+/g, '.*')}$`, 'u');
  });
  return (name) => patterns.some((pattern) => pattern.test(name));
}

function ignoredOf(options: Options): FindingKind[] {
  // no-data cannot be ignored, or the check would say OK when it has no data.
  const kinds = FINDING_KINDS.filter((kind) => kind !== 'no-data');
  return itemsOf(options, 'ignore').map((item) => {
    const kind = kinds.find((each) => each === item.toLowerCase());
    if (!kind) throw new Error(`--ignore has "${item}", but takes ${kinds.join(', ')}`);
    return kind;
  });
}

export function limitsOf(options: Options): Limits {
  return {
    warning: percentsOf(options, 'warn'),
    critical: percentsOf(options, 'critical'),
    hungSeconds: options.seconds('hung', 1, DAY_SECONDS) ?? DEFAULT_LIMITS.hungSeconds,
    suspendedSeconds: options.seconds('suspended', 1, DAY_SECONDS) ?? DEFAULT_LIMITS.suspendedSeconds,
    backingPercent: options.percent('backing') ?? DEFAULT_LIMITS.backingPercent,
    leastPaths: options.integer('paths', 1, 1024),
    isExcluded: exclusionsOf(options),
    ignored: ignoredOf(options),
  };
}
