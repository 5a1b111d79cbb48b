import { pmda } from '../../native/pmda.js';
import { endsWithin } from '../../system/deadline.js';
import { SingleFlight } from '../../system/single-flight.js';
import { messageOf } from '../../text/message.js';
import { Catalog } from '../catalog/catalog.js';
import type { FamiliesRequest } from '../declare/agent.js';
import type { Family } from '../declare/family.js';
import { log } from '../runtime/log.js';
import { AbsentMetrics } from './absent-metrics.js';
import { DescriptorHistory } from './descriptor-history.js';
import { familiesRequestOf, type ClientRequest } from './families-request.js';
import { serveVersions } from './versions.js';

/** Requests stop waiting for a refresh that has been pending this long. */
const HUNG_AFTER_MS = 6000;

/** The catalog of an agent that has changing families. */
export class CurrentCatalog {
  catalog: Catalog;
  absent: AbsentMetrics | undefined;
  private families: readonly Family[] | undefined;
  private history: DescriptorHistory | undefined;
  private readonly refreshing = new SingleFlight<void>();
  private refreshStartedAt = 0;

  constructor(
    private readonly fixed: Catalog,
    private readonly folder: string,
  ) {
    this.catalog = fixed;
  }

  /** Never rejects, so that the known families are still served when a refresh fails. */
  async update(request: ClientRequest, deadline: number): Promise<void> {
    const familiesRequest = familiesRequestOf(request, this.fixed, this.catalog);
    if (this.refreshing.pending) {
      if (familiesRequest.soughtName === undefined) return;
      const timeoutMs = Math.min(deadline, this.refreshStartedAt + HUNG_AFTER_MS) - performance.now();
      if (!(await endsWithin(timeoutMs, this.refreshing.pending))) return;
    }
    const work = this.refreshing.run(() => {
      this.refreshStartedAt = performance.now();
      return this.refresh(familiesRequest).catch((error) => log.warn(`cannot list the families: ${messageOf(error)}`));
    });
    // Other requests keep half of their time for reading values.
    const timeoutMs = (deadline - performance.now()) * (familiesRequest.looksUpNames ? 1 : 0.5);
    if (!(await endsWithin(timeoutMs, work))) log.warn('the list of families is late');
  }

  private async refresh(familiesRequest: FamiliesRequest): Promise<void> {
    const { agent } = this.fixed;
    this.history ??= await DescriptorHistory.load(this.folder, agent.domain);
    this.absent ??= new AbsentMetrics(agent, this.history, this.catalog);
    const families = await agent.changing!.families(familiesRequest);
    if (families === this.families) return;
    const catalog = new Catalog(agent);
    for (const family of families) catalog.add(family, (reason) => log.warn(`left out ${reason}`));
    for (const { message } of catalog.unknownOptions) log.warn(message);
    const changing = [...catalog.byPmid.values()].filter(({ pmid }) => !this.fixed.byPmid.has(pmid));
    const corrected = serveVersions(catalog, changing, this.history);
    await Promise.all([this.history.save(), agent.changing!._onCorrected?.(corrected)]);
    // The first list is announced too, because pmlogger may have started before this process.
    if (this.families || families.length > 0) pmda.announceNewNames();
    [this.catalog, this.families, this.absent] = [catalog, families, new AbsentMetrics(agent, this.history, catalog)];
  }
}
