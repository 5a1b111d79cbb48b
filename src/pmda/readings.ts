import { join } from 'node:path';
import { LATE } from '../system/deadline.js';
import { messageOf } from '../text/message.js';
import { PcpError } from './errors.js';
import type { Family } from './family.js';
import { NO_INSTANCE } from './identifiers.js';
import { InstanceDomain, type Instances } from './instances.js';
import { log } from './log.js';
import type { FamilyHealth, ReportFault, Request } from './request.js';

const SINGULAR = Int32Array.of(NO_INSTANCE);

/** One timer for all the readings of a request, which may be thousands. */
export class Alarm {
  private readonly waiting: ((late: typeof LATE) => void)[] = [];
  private pending = 0;
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly msLeft: () => number) {}

  /** What `work` gives, or LATE. The work itself goes on. */
  race<Value>(work: Promise<Value>): Promise<Value | typeof LATE> {
    this.timer ??= setTimeout(this.ring, this.msLeft());
    this.pending++;
    return new Promise((resolve, reject) => {
      this.waiting.push(resolve);
      work.then(
        (value) => (resolve(value), this.leave()),
        (error) => (reject(error), this.leave()),
      );
    });
  }

  private leave(): void {
    if (--this.pending === 0) this.ring();
  }

  private readonly ring = (): void => {
    clearTimeout(this.timer);
    this.timer = undefined;
    for (const resolve of this.waiting.splice(0)) resolve(LATE);
  };
}

/** Reads families under a deadline, and keeps the record of how each has fared. */
export class Readings {
  private readonly out = new Set<Family>();
  private readonly records = new WeakMap<Family, FamilyHealth>();
  private readonly domains = new Map<number, InstanceDomain>();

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

  async read(family: Family, request: Request, alarm: Alarm): Promise<Instances> {
    const health = this.healthOf(family);
    const started = performance.now();
    let result: Instances | typeof LATE;
    try {
      result = this.out.has(family) ? LATE : await alarm.race(this.readToTheEnd(family, request));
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

  private async readToTheEnd(family: Family, request: Request): Promise<Instances> {
    this.out.add(family);
    try {
      const rows = await family.read(request, this.reporterFor(family));
      if (!family.indom) return { rows, names: [''], numbers: SINGULAR };
      const { serial } = family.indom;
      const domain = this.instanceDomain(serial);
      const isWhole = request.instancesWanted(serial) === undefined;
      return domain.recall(rows) ?? (await domain.identify(family.indom, rows, isWhole));
    } finally {
      this.out.delete(family);
    }
  }
}
