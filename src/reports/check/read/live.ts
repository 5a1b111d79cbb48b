import { setTimeout as sleep } from 'node:timers/promises';
import { latestValues, type LatestValues } from '../../source/latest-values.js';
import type { Source } from '../../source/source.js';
import { rankOf } from '../../output/plugin-status.js';
import { keyOf, type Finding } from '../finding.js';
import { judge, type Verdict } from '../judge.js';
import type { Limits } from '../limits.js';
import { CHECK_METRICS } from '../metrics.js';

const PAUSE_MS = 300;
/** While LVM commands run back to back, the agent's report of LVM is never current for long. */
const LVM_TIMEOUT_MS = 3000;

function isLvmLate(values: LatestValues): boolean {
  return Boolean(values.number('dmlvm.report.silent_seconds')) && values.text('dmlvm.report.error') === undefined;
}

/**
 * Yields a verdict for each fetch, until one is stable or `deadline` (on the clock of performance.now()) is near. A
 * problem is fetched twice, because one fetch can catch LVM between two steps, and waited for if the status rests on it
 * and it may settle.
 */
export async function* verdictsOfHost(source: Source, limits: Limits, deadline: number): AsyncGenerator<Verdict> {
  const started = performance.now();
  let before = '';
  const firstSeen = new Map<string, number>();
  const isSettled = (finding: Finding): boolean =>
    performance.now() - firstSeen.get(keyOf(finding))! >= (finding.settlesIn ?? 0) * 1000;
  for (;;) {
    const values = latestValues(source, CHECK_METRICS);
    const verdict = judge(values, limits);
    yield verdict;
    const { findings } = verdict;
    const now = findings.map(({ kind, name }) => `${kind} ${name}`).join();
    const isCritical = findings[0]?.level === 'critical';
    for (const key of findings.map(keyOf)) if (!firstSeen.has(key)) firstSeen.set(key, performance.now());
    const settled = findings.find(isSettled);
    const needsRetry =
      (findings.length > 0 && (!settled || rankOf(findings[0]!.level) < rankOf(settled.level))) ||
      findings.some(({ mayBeTransient, device }) => mayBeTransient && (!isCritical || device !== undefined)) ||
      (now !== '' && now !== before) ||
      (!isCritical && isLvmLate(values) && performance.now() < started + LVM_TIMEOUT_MS);
    if (!needsRetry || performance.now() + PAUSE_MS >= deadline) return;
    before = now;
    await sleep(PAUSE_MS);
  }
}
