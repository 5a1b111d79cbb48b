import { ALERTS, type Alert } from './alerts.js';
import { AGENT_ANSWERS, JOB, scoped } from './promql.js';

const MOST_SERIES = 20;

// In a raw string the regex format's escapes stand as they are, so a name may hold quotes and backslashes.
export const HOSTS = `${JOB}, instance=~\`\${host:regex}\``;
const DEVICES = `${HOSTS}, device_name=~\`\${device:regex}\``;

export const ofHosts = (expression: string): string => scoped(expression, HOSTS);
export const ofDevices = (expression: string): string => scoped(expression, DEVICES);
export const highest = (expression: string): string => `topk(${MOST_SERIES}, ${expression})`;
export const lowest = (expression: string): string => `bottomk(${MOST_SERIES}, ${expression})`;
export const rate = (metric: string): string => `rate(${metric}[$__rate_interval])`;

function labelled(expression: string, label: string, value: string): string {
  return `label_replace(${expression}, "${label}", "${value}", "", "")`;
}

/** From the metrics and not from ALERTS, which is empty too where the rules were never loaded. */
export function findingsAt(level: Alert['level']): string {
  const each = ALERTS.filter((alert) => alert.level === level).map(({ name, kind, expression }) =>
    labelled(`group by (instance, instname) (${expression})`, 'finding', kind === 'no-data' ? name : kind),
  );
  return ofHosts(labelled(each.join(' or '), 'level', level));
}

export const ANSWERING_HOSTS: string = ofHosts(`count(${AGENT_ANSWERS})`);

/** 0 only while some agent answers. */
export function countAt(level: Alert['level']): string {
  return `count(${findingsAt(level)}) or 0 * ${ANSWERING_HOSTS}`;
}

/** In seconds. A device without requests has no value. */
export function meanWait(direction: 'read' | 'write'): string {
  return `${rate(`dmstats_${direction}s_time`)} / (${rate(`dmstats_${direction}`)} > 0) / 1e9`;
}

// Regions may overlap or have different bounds, so bins are never added up across them.
const HISTOGRAM = 'instance, device_name, region';
const BUCKETS = rate('dmstats_histogram_bucket');

export const PERCENTILE_99 = `histogram_quantile(0.99, sum by (${HISTOGRAM}, le) (${BUCKETS})) >= 0`;

/** The same one at every step of the time range. */
export const BUSIEST_HISTOGRAM = `topk(1, sum by (${HISTOGRAM}) (increase(dmstats_histogram_bucket{le="+Inf"}[$__range] @ end())))`;
export const BUSIEST_BUCKETS = `sum by (le) (${BUCKETS} and on (${HISTOGRAM}) ${BUSIEST_HISTOGRAM})`;
