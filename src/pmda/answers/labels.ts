import type { LabelSet, LabelsRequest } from '../../native/pmda.js';
import type { Exchange } from '../exchange.js';
import { NO_INDOM, NO_INSTANCE } from '../identifiers.js';
import type { Labels } from '../labels.js';

function alone(labels: Labels | undefined): LabelSet[] {
  return labels ? [{ instance: NO_INSTANCE, json: JSON.stringify(labels) }] : [];
}

async function instanceLabels(exchange: Exchange, indom: number): Promise<LabelSet[]> {
  if (indom === NO_INDOM) return [];
  const family = exchange.familyOf(indom);
  const labelsOf = family.indom?.labels;
  exchange.wantInstances(family);
  const { rows, numbers } = await exchange.read(family);
  return rows.map((row, index) => ({ instance: numbers[index]!, json: JSON.stringify(labelsOf?.(row) ?? {}) }));
}

export async function answerLabels(exchange: Exchange, { level, id }: LabelsRequest): Promise<LabelSet[]> {
  const { agent } = exchange.catalog;
  if (level === 'domain') return alone({ agent: agent.name, ...agent.labels });
  if (level === 'item') return alone(exchange.metric(id).declaration.labels);
  return level === 'instances' ? instanceLabels(exchange, id) : [];
}
