import { createContext, Script, type Context } from 'node:vm';
import type { Series } from '../text/series.js';
import type { Rule, RuleLists, Verdict } from './url-file.js';

const MATCH_LIMIT_MS = 250;
/** How much matching a source may do in each period. */
const [BUDGET_MS, PERIOD_MS] = [2000, 60_000];
const TOO_SLOW = 'a FILTER or METADATA expression takes too long to match: simplify it';

let sandbox: { readonly context: Context; readonly script: Script } | undefined;

// Only a script's time-out can stop a regular expression that is backtracking.
function runBriefly(work: () => void): void {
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

/** What the rules make of a series. */
export interface Ruling {
  readonly isIncluded: boolean;
  readonly metadata: readonly string[] | undefined;
  /** One for each label. */
  readonly labels: readonly Verdict[];
}

/** Applies a source's FILTER and METADATA lines. */
export class Rules {
  private period = { start: -Infinity, spentMs: 0 };

  constructor(private readonly lists: RuleLists = { metrics: [], labels: [], metadata: [] }) {}

  /** Throws if matching is slow, and then for a while without trying: all sources wait while it runs. */
  judge(series: readonly Series[]): Ruling[] {
    const { metrics, labels, metadata } = this.lists;
    if (series.length === 0 || metrics.length + labels.length + metadata.length === 0) return this.rulings(series);
    const start = performance.now();
    if (start - this.period.start > PERIOD_MS) this.period = { start, spentMs: 0 };
    if (this.period.spentMs >= BUDGET_MS) throw new Error(TOO_SLOW);
    let rulings: Ruling[] = [];
    try {
      runBriefly(() => (rulings = this.rulings(series)));
      this.period.spentMs += performance.now() - start;
    } catch {
      this.period = { start, spentMs: BUDGET_MS };
      throw new Error(TOO_SLOW);
    }
    return rulings;
  }

  private rulings(series: readonly Series[]): Ruling[] {
    const isIncluded = remembering((name) => (firstMatch(this.lists.metrics, name) ?? 'INCLUDE') === 'INCLUDE');
    const metadataOf = remembering((name) => firstMatch(this.lists.metadata, name));
    const verdictOn = remembering((name) => firstMatch(this.lists.labels, name) ?? 'INCLUDE');
    return series.map(({ name, labels }) => ({
      isIncluded: isIncluded(name),
      metadata: metadataOf(name),
      labels: labels.map(([label]) => verdictOn(label)),
    }));
  }
}

function remembering<Outcome>(decide: (name: string) => Outcome): (name: string) => Outcome {
  const known = new Map<string, Outcome>();
  return (name) => {
    if (!known.has(name)) known.set(name, decide(name));
    return known.get(name) as Outcome;
  };
}
