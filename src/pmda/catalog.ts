import { pmda, type Descriptor } from '../native/pmda.js';
import { messageOf } from '../text/message.js';
import type { Agent } from './agent.js';
import type { Family } from './family.js';
import { checkRange, indomOf, MAX_CLUSTER, MAX_DOMAIN, MAX_ITEM, MAX_SERIAL, NO_INDOM, pmidOf } from './identifiers.js';
import { checkLabels } from './labels.js';
import type { MetricDeclaration } from './metric.js';

const TYPE_CODES = { i32: 0, u32: 1, i64: 2, u64: 3, float: 4, double: 5, string: 6 };
const SEMANTICS_CODES = { counter: 1, instant: 3, discrete: 4 };
const METRIC_NAME = /^[a-zA-Z]\w*(\.\w+)+$/;
// These never pass through a name space file, and the stock JSON agent has served hyphens in them.
const CHANGING_NAME = /^[a-zA-Z]\w*(\.[\w-]+)+$/;

export interface CatalogMetric {
  readonly pmid: number;
  readonly descriptor: Descriptor;
  readonly declaration: MetricDeclaration<unknown>;
  readonly family: Family;
}

export function namesOf({ declaration }: CatalogMetric): string[] {
  return [declaration.name, ...(declaration.aliases ?? [])];
}

function ancestorsOf(name: string): string[] {
  return [...name.matchAll(/\./g)].map((dot) => name.slice(0, dot.index));
}

function describe(domain: number, family: Family, declaration: MetricDeclaration<unknown>): CatalogMetric {
  const { name, item, type, cluster = family.cluster, value } = declaration;
  checkRange(cluster, 0, MAX_CLUSTER, `${name}: the cluster`);
  checkRange(item, 0, MAX_ITEM, `${name}: the item`);
  checkLabels(declaration.labels, name);
  const units = declaration.units === 'none' ? 0 : pmda.parseUnits(declaration.units);
  if (units === undefined) throw new Error(`${name}: PCP has no units "${declaration.units}"`);
  if (!Object.hasOwn(TYPE_CODES, type)) throw new Error(`${name}: there is no type "${type}"`);
  if (typeof declaration.help !== 'string' || declaration.help.includes('\n')) {
    throw new Error(`${name}: the help must be one line, with the rest in "details"`);
  }
  if (typeof value !== 'function' && (typeof value?.column !== 'function' || type !== 'u64')) {
    throw new Error(`${name}: the value must be a function, or a column of type u64`);
  }
  const indom = family.indom ? indomOf(domain, family.indom.serial) : NO_INDOM;
  const descriptor = { type: TYPE_CODES[type], indom, semantics: SEMANTICS_CODES[declaration.semantics], units };
  return { pmid: pmidOf(domain, cluster, item), descriptor, declaration, family };
}

/** An agent's declarations, checked and indexed. */
export class Catalog {
  readonly byPmid = new Map<number, CatalogMetric>();
  readonly byName = new Map<string, CatalogMetric>();
  readonly byIndom = new Map<number, Family>();
  /** The names directly below each branch of the name space. */
  readonly branches = new Map<string, Set<string>>();
  readonly families: Family[] = [];

  constructor(readonly agent: Agent) {
    if (!/^[a-zA-Z]\w*$/.test(agent.name)) throw new Error(`the agent's name "${agent.name}" must be one word`);
    checkRange(agent.domain, 1, MAX_DOMAIN, `${agent.name}: the domain`);
    checkLabels(agent.labels, agent.name);
    for (const family of agent.families) this.add(family, fail);
  }

  /** Leaves out each metric that is wrong, and tells `refuse` why. */
  add(family: Family, refuse: (reason: string) => void): void {
    try {
      this.addIndom(family);
    } catch (error) {
      return refuse(messageOf(error));
    }
    this.families.push(family);
    for (const declaration of family.metrics) {
      try {
        this.addMetric(describe(this.agent.domain, family, declaration));
      } catch (error) {
        refuse(messageOf(error));
      }
    }
  }

  private addIndom(family: Family): void {
    if (!family.indom) return;
    const { serial } = family.indom;
    checkRange(serial, 0, MAX_SERIAL, `${family.name}: the indom's serial`);
    const indom = indomOf(this.agent.domain, serial);
    const other = this.byIndom.get(indom);
    if (other && other.indom !== family.indom) {
      throw new Error(`${family.name}: ${other.name} has another indom with the serial ${serial}`);
    }
    if (!other) this.byIndom.set(indom, family);
  }

  private addMetric(metric: CatalogMetric): void {
    const names = namesOf(metric);
    const other = this.byPmid.get(metric.pmid);
    if (other) throw new Error(`${names[0]}: ${other.declaration.name} has the same cluster and item`);
    for (const name of names) this.checkName(name);
    this.byPmid.set(metric.pmid, metric);
    for (const name of names) {
      this.byName.set(name, metric);
      const parts = name.split('.');
      ancestorsOf(name).forEach((branch, depth) => {
        this.branches.set(branch, (this.branches.get(branch) ?? new Set<string>()).add(parts[depth + 1]!));
      });
    }
  }

  private checkName(name: string): void {
    const form = name.startsWith(`${this.agent.changing?.root}.`) ? CHANGING_NAME : METRIC_NAME;
    if (!form.test(name)) throw new Error(`"${name}": a metric's name is two or more words joined by dots`);
    if (this.byName.has(name)) throw new Error(`${name}: declared twice`);
    const both = this.branches.has(name) ? name : ancestorsOf(name).find((branch) => this.byName.has(branch));
    if (both !== undefined) throw new Error(`${name}: ${both} cannot be a metric and have metrics below it`);
  }
}

function fail(reason: string): never {
  throw new Error(reason);
}
