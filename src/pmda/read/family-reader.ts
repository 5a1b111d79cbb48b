import { join } from 'node:path';
import type { InstanceList } from '../../native/pmda.js';
import { LATE } from '../../system/deadline.js';
import { SingleFlight } from '../../system/single-flight.js';
import { messageOf } from '../../text/message.js';
import { NO_INSTANCE } from '../catalog/identifiers.js';
import { PcpError } from '../declare/errors.js';
import type { Family } from '../declare/family.js';
import type { FamilyHealth, ReportFault, Request } from '../declare/request.js';
import { InstanceDomain, type Instances } from '../instances/instance-domain.js';
import { LastKnownInstances } from '../instances/instance-lists.js';
import { log } from '../runtime/log.js';
import type { Deadline } from './deadline.js';

const SINGULAR = Int32Array.of(NO_INSTANCE);

/** Reads families under a deadline, and counts their readings, errors and timeouts. */
export class FamilyReader {
  private readonly flights = new WeakMap<Family, SingleFlight<Instances>>();
  private readonly records = new WeakMap<Family, FamilyHealth>();
  private readonly domains = new Map<number, InstanceDomain>();
  private readonly lastKnown = new Map<number, LastKnownInstances>();

  constructor(
    private readonly folder: string,
    private readonly domain: number,
  ) {}

  healthOf(family: Family): FamilyHealth {
    let record = this.records.get(family);
    if (!record) {
      record = { family: family.name, readings: 0, microseconds: 0, errors: 0, timeouts: 0 };
      this.records.set(family, record);
    }
    return record;
  }

  instanceDomain(serial: number): InstanceDomain {
    let domain = this.domains.get(serial);
    if (!domain) {
      domain = new InstanceDomain(join(this.folder, `${this.domain}.${serial}.instances`));
      this.domains.set(serial, domain);
    }
    return domain;
  }

  /** Undefined if no reading of the indom has succeeded. */
  lastKnownInstances(serial: number, family?: Family): InstanceList | undefined {
    return this.lastKnown.get(serial)?.listOf(family);
  }

  async read(family: Family, request: Request, deadline: Deadline): Promise<Instances> {
    const health = this.healthOf(family);
    const started = performance.now();
    let flight = this.flights.get(family);
    if (!flight) this.flights.set(family, (flight = new SingleFlight()));
    let result: Instances | typeof LATE;
    try {
      result = flight.pending ? LATE : await deadline.race(flight.run(() => this.readInstances(family, request)));
    } catch (error) {
      health.errors++;
      log.warn(`${family.name}: ${messageOf(error)}`);
      throw error;
    } finally {
      health.readings++;
      health.microseconds += Math.round((performance.now() - started) * 1000);
    }
    if (result === LATE) {
      health.timeouts++;
      log.warn(`${family.name}: no answer in time; it is not asked again until it has answered`);
      throw new PcpError('PM_ERR_AGAIN');
    }
    if (log.debugging) {
      log.debug(`${family.name}: ${result.rows.length} rows in ${(performance.now() - started).toFixed(1)} ms`);
    }
    return result;
  }

  private reporterFor(family: Family): ReportFault {
    let counted: Set<string> | undefined;
    return (kind, message) => {
      log.warn(message);
      counted ??= new Set();
      if (counted.size < counted.add(kind).size) this.healthOf(family)[kind === 'error' ? 'errors' : 'timeouts']++;
    };
  }

  private async readInstances(family: Family, request: Request): Promise<Instances> {
    const rows = await family.read(request, this.reporterFor(family));
    if (!family.indom) return { rows, names: [''], numbers: SINGULAR };
    const { serial } = family.indom;
    const domain = this.instanceDomain(serial);
    const isComplete = request.instancesWanted(serial) === undefined;
    const instances = domain.cachedInstances(rows) ?? (await domain.instancesOf(family.indom, rows, isComplete));
    if (!this.lastKnown.has(serial)) this.lastKnown.set(serial, new LastKnownInstances());
    this.lastKnown.get(serial)!.record(family, instances, isComplete);
    return instances;
  }
}
