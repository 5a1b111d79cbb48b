import { stringify } from 'yaml';
import { command } from '../../src/advice/commands.js';
import { ALERTS, type Alert } from './alerts.js';
import { JOB, scoped } from './promql.js';

const HEADING = `# Alerts for the findings of "pcp dmstats check", for the job in ../prometheus.yml. See docs/monitoring.md.
# Made by "npm run generate" from scripts/monitoring/alerts.ts.
`;
/** Two scrapes, because one can catch LVM between two steps. */
const CONFIRMATION = '1m';
/** Long enough for a restart of pmcd or an upgrade of the agent. */
const GAP_CONFIRMATION = '3m';

function ruleOf({ name, level, kind, expression, subject, summary, advice }: Alert): object {
  const isGap = level === 'unknown';
  const more = ` For more, run "${command(isGap ? 'pcp dmstats doctor' : 'pcp dmstats check')}" on the host.`;
  return {
    alert: `Dmstats${name}`,
    expr: scoped(expression, JOB),
    for: isGap ? GAP_CONFIRMATION : CONFIRMATION,
    // Few sites route a severity called unknown, and silence must reach somebody.
    labels: { severity: isGap ? 'warning' : level, finding: kind },
    annotations: { summary: `${subject} ${summary}`, description: subject.includes('{{') ? advice + more : advice },
  };
}

export function ruleFile(): string {
  return HEADING + stringify({ groups: [{ name: 'pcp-dmstats', rules: ALERTS.map(ruleOf) }] }, { lineWidth: 0 });
}
