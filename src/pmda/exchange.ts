import type { Catalog, CatalogMetric } from './catalog.js';
import { PcpError } from './errors.js';
import type { Family } from './family.js';
import type { Instances } from './instances.js';
import { Alarm, type Readings } from './readings.js';
import type { FamilyHealth, Request } from './request.js';

/** One request from pmcd while it is being answered. Each family is read at most once in it. */
export class Exchange implements Request {
  private readonly results = new Map<Family, Promise<Instances>>();
  private readonly alarm = new Alarm(() => this.msLeft());
  private readonly metricsWanted = new Set<string>();
  private readonly selections = new Map<number, readonly string[] | undefined>();

  constructor(
    readonly catalog: Catalog,
    readonly readings: Readings,
    private readonly deadline: number,
  ) {}

  metric(pmid: number): CatalogMetric {
    const metric = this.catalog.byPmid.get(pmid);
    if (!metric) throw new PcpError('PM_ERR_PMID');
    return metric;
  }

  familyOf(indom: number): Family {
    const family = this.catalog.byIndom.get(indom);
    if (!family) throw new PcpError('PM_ERR_INDOM');
    return family;
  }

  /** All of a request's wishes are noted before its first reading, because families may share that reading. */
  wantMetric(name: string): void {
    this.metricsWanted.add(name);
  }

  wantInstances(family: Family, names?: readonly string[]): void {
    if (family.indom) this.selections.set(family.indom.serial, names);
  }

  /** The names of these instances, or undefined if one of them is not known without a reading. */
  namesOf(family: Family, numbers: Iterable<number>): string[] | undefined {
    if (!family.indom) return undefined;
    const domain = this.readings.instanceDomain(family.indom.serial);
    const names = Array.from(numbers, (number) => domain.nameOf(number));
    return names.every((name) => name !== undefined) ? names : undefined;
  }

  read(family: Family): Promise<Instances> {
    const result = this.results.get(family) ?? this.readings.read(family, this, this.alarm);
    this.results.set(family, result);
    return result;
  }

  msLeft(): number {
    return Math.max(0, this.deadline - performance.now());
  }

  wants(metric: string): boolean {
    return this.metricsWanted.has(metric);
  }

  instancesWanted(serial: number): readonly string[] | undefined {
    return this.selections.has(serial) ? this.selections.get(serial) : [];
  }

  health(): readonly FamilyHealth[] {
    return this.catalog.families.map((family) => this.readings.healthOf(family));
  }
}
