import { readFileSync } from 'node:fs';

export const dashboard = JSON.parse(readFileSync('config/grafana/dashboard.json', 'utf8'));
export const panels = dashboard.panels.filter(({ type }) => type !== 'row');

/** What is chosen in each variable. One that is left out stands at All. */
export type Choice = Record<string, string[]>;

/** Fills in a query as Grafana does for the regex format. Both of Grafana's own spans become `span`. */
export function interpolate(query: string, span: string, choice: Choice = {}) {
  return query.replace(/\$__(?:rate_interval|range)|\$\{(\w+):regex\}/g, (_, name?: string) => {
    if (!name) return span;
    const values = choice[name]?.map((value) => value.replace(/[\\^$*+?.()|[\]{}/]/g, '\\$&'));
    if (!values) return dashboard.templating.list.find((variable) => variable.name === name).allValue;
    return values.length === 1 ? values[0] : `(${values.join('|')})`;
  });
}

export function legendOf(format: string, labels: Record<string, string>) {
  return format.replace(/\{\{(\w+)\}\}/g, (_, label) => labels[label]);
}
