import { createContext, Script, type Context } from 'node:vm';
import type { Series } from '../text/series.js';
import type { Rule, RuleLists, FilterAction } from './url-file.js';

const MATCH_LIMIT_MS = 250;
/** The time that one source may spend on matching in each period. */
const [BUDGET_MS, PERIOD_MS] = [2000, 60_000];
const TOO_SLOW = 'a FILTER or METADATA expression takes too long to match: simplify it';

let sandbox: { readonly context: Context; readonly script: Script } | undefined;

// Only a script's time-out can stop a regular expression that is backtracking.
function runWithTimeout(work: () => void): void {
  sandbox ??= { context: createContext({}), script: new Script('work()') };
  sandbox.context.work = work;
  try {
    sandbox.script.runInContext(sandbox.context, { timeout: MATCH_LIMIT_MS });
  } finally {
    sandbox.context.work = undefined;
  }
}

function firstMatch<Outcome>(rules: readonly Rule<Outcome>[], name: string): Outcome | undefined {
  return rules.find(({ pattern }) => pattern.test(name))?.outcome;
}

/** The result of applying the rules to one series. */
export interface RuleResult {
  readonly isIncluded: boolean;
  readonly metadata: readonly string[] | undefined;
  /** One for each label. */
  readonly labels: readonly FilterAction[];
}

/** Applies a source's FILTER and METADATA lines. */
export class Rules {
  private period = { start: -Infinity, spentMs: 0 };

  constructor(private readonly lists: RuleLists = { metrics: [], labels: [], metadata: [] }) {}

  /** Throws if matching is slow, and keeps throwing for the period, because matching blocks all other sources. */
  apply(series: readonly Series[]): RuleResult[] {
    const { metrics, labels, metadata } = this.lists;
    if (series.length === 0 || metrics.length + labels.length + metadata.length === 0) return this.results(series);
    const start = performance.now();
    if (start - this.period.start > PERIOD_MS) this.period = { start, spentMs: 0 };
    if (this.period.spentMs >= BUDGET_MS) throw new Error(TOO_SLOW);
    let results: RuleResult[] = [];
    try {
      runWithTimeout(() => (results = this.results(series)));
      this.period.spentMs += performance.now() - start;
    } catch {
      this.period = { start, spentMs: BUDGET_MS };
      throw new Error(TOO_SLOW);
    }
    return results;
  }

  private results(series: readonly Series[]): RuleResult[] {
    const isIncluded = memoized((name) => (firstMatch(this.lists.metrics, name) ?? 'INCLUDE') === 'INCLUDE');
    const metadataOf = memoized((name) => firstMatch(this.lists.metadata, name));
    const actionFor = memoized((name) => firstMatch(this.lists.labels, name) ?? 'INCLUDE');
    return series.map(({ name, labels }) => ({
      isIncluded: isIncluded(name),
      metadata: metadataOf(name),
      labels: labels.map(([label]) => actionFor(label)),
    }));
  }
}

function memoized<Outcome>(decide: (name: string) => Outcome): (name: string) => Outcome {
  const known = new Map<string, Outcome>();
  return (name) => {
    if (!known.has(name)) known.set(name, decide(name));
    return known.get(name) as Outcome;
  };
}
