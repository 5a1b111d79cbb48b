import type { LabelSet, LabelsRequest } from '../../native/pmda.js';
import { NO_INDOM, NO_INSTANCE } from '../catalog/identifiers.js';
import type { Labels } from '../declare/labels.js';
import type { RequestContext } from '../read/request-context.js';

function singleLabelSet(labels: Labels | undefined): LabelSet[] {
  return labels ? [{ instance: NO_INSTANCE, json: JSON.stringify(labels) }] : [];
}

async function instanceLabels(context: RequestContext, indom: number): Promise<LabelSet[]> {
  if (indom === NO_INDOM) return [];
  const families = context.familiesOf(indom);
  const labelsOf = families[0]!.indom!.labels;
  context.wantInstances(families[0]!);
  const readings = await Promise.allSettled(families.map((family) => context.read(family)));
  if (readings.every((reading) => reading.status === 'rejected')) throw readings[0]!.reason;
  const sets = new Map<number, LabelSet>();
  for (const reading of readings) {
    if (reading.status === 'rejected') continue;
    const { rows, numbers } = reading.value;
    numbers.forEach((instance, index) => {
      if (!sets.has(instance)) sets.set(instance, { instance, json: JSON.stringify(labelsOf?.(rows[index]) ?? {}) });
    });
  }
  return [...sets.values()];
}

export async function answerLabels(context: RequestContext, { level, id }: LabelsRequest): Promise<LabelSet[]> {
  const { agent } = context.catalog;
  if (level === 'domain') return singleLabelSet({ agent: agent.name, ...agent.labels });
  if (level === 'item') return singleLabelSet(context.metric(id).declaration.labels);
  return level === 'instances' ? instanceLabels(context, id) : [];
}
