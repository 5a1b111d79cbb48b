import type { Descriptor } from '../../native/pmda.js';
import { messageOf } from '../../text/message.js';
import type { Agent } from '../declare/agent.js';
import type { Family } from '../declare/family.js';
import { checkLabels } from '../declare/labels.js';
import type { MetricDeclaration } from '../declare/metric.js';
import { unknownOptions, type UnknownOption } from '../declare/options.js';
import { checkRange, indomOf, MAX_CLUSTER, MAX_DOMAIN, MAX_ITEM, MAX_SERIAL, NO_INDOM, pmidOf } from './identifiers.js';
import { parseUnits } from './units.js';

export const TYPE_CODES = { i32: 0, u32: 1, i64: 2, u64: 3, float: 4, double: 5, string: 6 };
export const SEMANTICS_CODES = { counter: 1, instant: 3, discrete: 4 };
const METRIC_NAME = /^[a-zA-Z]\w*(\.\w+)+$/;
// Changing names are never written to a PMNS file, so they may have hyphens, as the stock JSON agent's do.
const CHANGING_NAME = /^[a-zA-Z]\w*(\.[\w-]+)+$/;

export interface CatalogMetric {
  readonly pmid: number;
  readonly descriptor: Descriptor;
  readonly declaration: MetricDeclaration<unknown>;
  readonly family: Family;
  /** The declared name of a metric that is served as NAME__v2. */
  readonly declaredAs?: string;
}

/** The names that a PMID leads to, which leaves out live aliases. */
export function namesOf({ declaration }: CatalogMetric): string[] {
  return [declaration.name, ...(declaration.aliases ?? [])];
}

export function ancestorsOf(name: string): string[] {
  return [...name.matchAll(/\./g)].map((dot) => name.slice(0, dot.index));
}

function toCatalogMetric(domain: number, family: Family, declaration: MetricDeclaration<unknown>): CatalogMetric {
  const { name, item, type, cluster = family.cluster, value } = declaration;
  checkRange(cluster, 0, MAX_CLUSTER, `${name}: the cluster`);
  checkRange(item, 0, MAX_ITEM, `${name}: the item`);
  checkLabels(declaration.labels, name);
  const units = parseUnits(declaration.units);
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
  readonly byIndom = new Map<number, Family[]>();
  /** The names directly below each branch of the name space. */
  readonly branches = new Map<string, Set<string>>();
  readonly families: Family[] = [];
  readonly unknownOptions: UnknownOption[] = [];

  constructor(readonly agent: Agent) {
    this.unknownOptions.push(...unknownOptions(agent.name, agent, 'agent'));
    this.unknownOptions.push(...unknownOptions(`${agent.name}: changing`, agent.changing, 'changing'));
    if (!/^[a-zA-Z]\w*$/.test(agent.name)) throw new Error(`the agent's name "${agent.name}" must be one word`);
    checkRange(agent.domain, 1, MAX_DOMAIN, `${agent.name}: the domain`);
    checkLabels(agent.labels, agent.name);
    for (const spare of agent.changing?.spareClusters ?? []) {
      checkRange(spare, 0, MAX_CLUSTER, `${agent.name}: a spare cluster`);
    }
    for (const family of agent.families) this.add(family, fail);
  }

  /** Skips each invalid metric, and tells `onInvalid` why. */
  add(family: Family, onInvalid: (reason: string) => void): void {
    try {
      this.addIndom(family);
    } catch (error) {
      return onInvalid(messageOf(error));
    }
    this.families.push(family);
    this.unknownOptions.push(...(family.unknownOptions ?? []));
    for (const declaration of family.metrics) {
      this.unknownOptions.push(...(declaration.unknownOptions ?? []));
      try {
        this.addMetric(toCatalogMetric(this.agent.domain, family, declaration));
      } catch (error) {
        onInvalid(messageOf(error));
      }
    }
  }

  private addIndom(family: Family): void {
    if (!family.indom) return;
    const { serial } = family.indom;
    checkRange(serial, 0, MAX_SERIAL, `${family.name}: the indom's serial`);
    const indom = indomOf(this.agent.domain, serial);
    const sharers = this.byIndom.get(indom) ?? [];
    const [other] = sharers;
    if (other && other.indom !== family.indom) {
      throw new Error(`${family.name}: ${other.name} has another indom with the serial ${serial}`);
    }
    this.byIndom.set(indom, [...sharers, family]);
  }

  /** Replaces the metric that has the same PMID and names. */
  replace(metric: CatalogMetric): void {
    this.byPmid.set(metric.pmid, metric);
    for (const name of [...namesOf(metric), ...(metric.declaration.liveAliases ?? [])]) this.byName.set(name, metric);
  }

  addMetric(metric: CatalogMetric): void {
    const names = [...namesOf(metric), ...(metric.declaration.liveAliases ?? [])];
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
