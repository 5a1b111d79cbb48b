import { agent } from '../src/agents/dm/agent.js';
import { helpOf, type Family } from '../src/pmda/index.js';
import { dashboardFile } from './monitoring/dashboard.js';
import { ruleFile } from './monitoring/rule-file.js';

const INTRODUCTION = `# Metrics

Every metric of the dm agent, domain 129. \`pminfo -T NAME\` has the long help, and [Counting](counting.md) the rules
behind the values. This page and \`help\` are made from the declarations by \`npm run generate\`.
`;

function section({ name, cluster, indom, metrics }: Family): string {
  const instances = indom ? `Indom ${agent.domain}.${indom.serial}: ${indom.help}. ${indom.details}` : 'One value.';
  const rows = metrics.map((metric) => {
    const aliases = [...(metric.aliases ?? []), ...(metric.liveAliases ?? [])];
    const names = [metric.name, ...aliases].map((each) => `\`${each}\``).join(', also ');
    const pmid = `${agent.domain}.${metric.cluster ?? cluster}.${metric.item}`;
    return `| ${[names, pmid, metric.type, metric.semantics, metric.units, metric.help].join(' | ')} |\n`;
  });
  const heading = '| Metric | PMID | Type | Semantics | Units | Meaning |\n|---|---|---|---|---|---|\n';
  return `## ${name}\n\n${instances}\n\n${heading}${rows.join('')}`;
}

/** What is made from declarations in the source, by its path in the project. */
export function generatedFiles(): Map<string, string> {
  return new Map([
    ['help', helpOf(agent)],
    ['docs/metrics.md', [INTRODUCTION, ...agent.families.map(section)].join('\n')],
    ['config/prometheus/alerts.yml', ruleFile()],
    ['config/grafana/dashboard.json', dashboardFile()],
  ]);
}
