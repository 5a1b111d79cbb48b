import type { Answer } from '../../native/pmda.js';
import { selectInstances } from '../answers/instances.js';
import type { Catalog } from '../catalog/catalog.js';
import { MAX_SERIAL } from '../catalog/identifiers.js';
import type { Agent } from '../declare/agent.js';
import { PcpError } from '../declare/errors.js';
import { NO_INSTANCES } from '../instances/instance-lists.js';
import type { FamilyReader } from '../read/family-reader.js';
import type { DescriptorHistory } from './descriptor-history.js';
import type { ClientRequest } from './families-request.js';
import { servedVersionOf, type ServedVersion } from './versions.js';

/**
 * Answers look-ups of metrics that existed once, without listing them. pmlogger looks up everything it records when an
 * agent restarts, and exits if a metric is missing.
 */
export class AbsentMetrics {
  private readonly byName = new Map<string, ServedVersion>();
  private readonly byPmid = new Map<number, ServedVersion>();
  private readonly indoms = new Set<number>();

  constructor(agent: Agent, history: DescriptorHistory, catalog: Catalog) {
    for (const metric of history.all().flatMap((version) => servedVersionOf(agent, version) ?? [])) {
      const { name, pmid, descriptor } = metric;
      if (!catalog.byIndom.has(descriptor.indom)) this.indoms.add(descriptor.indom);
      if (catalog.byPmid.has(pmid) || catalog.byName.has(name) || catalog.branches.has(name)) continue;
      this.byName.set(name, metric);
      if (!this.byPmid.has(pmid)) this.byPmid.set(pmid, metric);
    }
  }

  /** Undefined for a request that is about none of them. */
  answer(request: ClientRequest, reader: FamilyReader): Answer | undefined {
    switch (request.kind) {
      case 'pmid':
        return this.byName.get(request.name);
      case 'describe':
        return this.byPmid.get(request.pmid)?.descriptor;
      case 'names': {
        const metric = this.byPmid.get(request.pmid);
        return metric && { names: [metric.name] };
      }
      case 'instances': {
        if (!this.indoms.has(request.indom)) return undefined;
        const last = reader.lastKnownInstances(request.indom & MAX_SERIAL) ?? NO_INSTANCES;
        return selectInstances(last, request, new PcpError('PM_ERR_INST'));
      }
      default:
        return undefined;
    }
  }
}
