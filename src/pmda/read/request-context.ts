import { pmda } from '../../native/pmda.js';
import type { Catalog, CatalogMetric } from '../catalog/catalog.js';
import { PcpError } from '../declare/errors.js';
import type { Family } from '../declare/family.js';
import type { FamilyHealth, Request } from '../declare/request.js';
import type { Instances } from '../instances/instance-domain.js';
import { Deadline } from './deadline.js';
import type { FamilyReader } from './family-reader.js';

/** One request from pmcd while it is being answered. Each family is read at most once in it. */
export class RequestContext implements Request {
  private readonly results = new Map<Family, Promise<Instances>>();
  private readonly deadline: Deadline;
  private metricsWanted: ReadonlySet<string> | undefined;
  private readonly selections = new Map<number, readonly string[] | undefined>();

  constructor(
    readonly catalog: Catalog,
    readonly reader: FamilyReader,
    private readonly expiresAt: number,
  ) {
    this.deadline = new Deadline(expiresAt);
  }

  metric(pmid: number): CatalogMetric {
    const metric = this.catalog.byPmid.get(pmid);
    if (!metric) throw new PcpError('PM_ERR_PMID');
    return metric;
  }

  familiesOf(indom: number): readonly Family[] {
    const families = this.catalog.byIndom.get(indom);
    if (!families) throw new PcpError('PM_ERR_INDOM');
    return families;
  }

  /** Must be called before the first reading, because families may share that reading. */
  wantMetrics(names: ReadonlySet<string>): void {
    this.metricsWanted = names;
  }

  wantInstances(family: Family, names?: readonly string[]): void {
    if (family.indom) this.selections.set(family.indom.serial, names);
  }

  /** The names of these instances, or undefined if one of them is not known without a reading. */
  namesOf(family: Family, numbers: Iterable<number>): string[] | undefined {
    if (!family.indom) return undefined;
    const domain = this.reader.instanceDomain(family.indom.serial);
    const names = Array.from(numbers, (number) => domain.nameOf(number));
    return names.every((name) => name !== undefined) ? names : undefined;
  }

  read(family: Family): Promise<Instances> {
    const result = this.results.get(family) ?? this.reader.read(family, this, this.deadline);
    this.results.set(family, result);
    return result;
  }

  msLeft(): number {
    return Math.max(0, this.expiresAt - performance.now());
  }

  wants(metric: string): boolean {
    return this.metricsWanted?.has(metric) ?? false;
  }

  instancesWanted(serial: number): readonly string[] | undefined {
    return this.selections.has(serial) ? this.selections.get(serial) : [];
  }

  health(): readonly FamilyHealth[] {
    for (const { pmid, readings, microseconds } of pmda.takeRepeatTallies()) {
      const health = this.reader.healthOf(this.metric(pmid).family);
      health.readings += readings;
      health.microseconds += microseconds;
    }
    return this.catalog.families.map((family) => this.reader.healthOf(family));
  }
}
