import { eachValues, parseLabels, parsePminfo } from '../pminfo.js';
import { guest } from './guest.js';

export const AGENT = '$PCP_PMDAS_DIR/pcp-dmstats/pmdas/dm/pmdadm';

/** Runs a script, then fetches the metrics through pmcd. */
export async function fetchAfter(script: string, ...metrics: string[]) {
  return parsePminfo(await guest.sh(`{ ${script || ':'}\n} >&2\npminfo -f ${metrics.join(' ')} || true`));
}

/** For each metric, its values by instance name, or its error. */
export async function valuesAfter(script: string, ...metrics: string[]) {
  return eachValues(await fetchAfter(script, ...metrics)) as Record<string, Record<string, string>>;
}

/** The values of one metric by instance name. */
export async function metricAfter(script: string, metric: string) {
  return (await valuesAfter(script, metric))[metric];
}

/** The values that the metrics below `prefix` have for one instance, by the rest of their names. */
export function instanceIn(values: Record<string, Record<string, string>>, prefix: string, instance: string) {
  const below = Object.entries(values).filter(
    ([name, each]) => name.startsWith(`${prefix}.`) && each[instance] !== undefined,
  );
  return Object.fromEntries(below.map(([name, each]) => [name.slice(prefix.length + 1), each[instance]]));
}

export async function labelsOf(metric: string) {
  const labels = parseLabels(await guest.sh(`pminfo -fl ${metric}`));
  delete labels[''];
  return labels;
}

export async function agentPid() {
  return Number(await guest.sh(`pgrep -f "^${AGENT} "`));
}

export function agentLog() {
  return guest.sh('cat "$PCP_LOG_DIR/pmcd/dm.log"');
}

/** Kills the agent without warning, runs a script, and has pmcd start the agent again. */
export async function restartAgent(meanwhile = ':') {
  await guest.sh(`
    kill -9 $(pgrep -f "^${AGENT} ") || true
    pminfo -f dmstats.control.debug >/dev/null 2>&1 || true
    ${meanwhile}
    until pminfo -f dmstats.control.debug 2>&1 | grep -q 'value 0'; do
      pgrep -f "^${AGENT} " >/dev/null || kill -HUP "$(<"$PCP_RUN_DIR/pmcd.pid")"
      sleep 1
    done
  `);
}
