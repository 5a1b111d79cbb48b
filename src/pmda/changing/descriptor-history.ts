import { join } from 'node:path';
import type { Descriptor } from '../../native/pmda.js';
import { within } from '../../system/deadline.js';
import { InstanceNumbers, SAVE_TIMEOUT_MS } from '../instances/instance-numbers.js';

/** Keeps a source whose descriptors change again and again from using up the spare PMIDs. */
export const MAX_VERSIONS = 9;

/** One descriptor that a metric has been declared with. */
export interface Version {
  readonly name: string;
  /** From 1. */
  readonly ordinal: number;
  /** The PMID that it was declared with. */
  readonly pmid: number;
  readonly descriptor: Descriptor;
  /** Its index among the spare PMIDs. The first version has none. */
  readonly spare?: number;
}

export function isSameDescriptor(first: Descriptor, second: Descriptor): boolean {
  return (['type', 'semantics', 'units', 'indom'] as const).every((key) => first[key] === second[key]);
}

function formatVersion({ name, ordinal, pmid, descriptor, spare }: Version): string {
  const { type, semantics, units, indom } = descriptor;
  return [name, ordinal, pmid, type, semantics, units, indom, spare ?? ''].join(' ').trim();
}

function parseVersion(line: string): Version {
  const [name, ...words] = line.split(' ');
  const [ordinal, pmid, type, semantics, units, indom, spare] = words.map(Number);
  const descriptor = { type: type!, semantics: semantics!, units: units!, indom: indom! };
  return { name: name!, ordinal: ordinal!, pmid: pmid!, descriptor, spare };
}

/**
 * Every descriptor that an agent's changing metrics have had. It is kept on disk, because clients and archives outlive
 * the agent.
 */
export class DescriptorHistory {
  private readonly byMetric = new Map<string, Version[]>();
  private readonly served = new Map<number, Descriptor>();

  private constructor(
    readonly path: string,
    private readonly lines: InstanceNumbers,
    private readonly spares: InstanceNumbers,
  ) {
    for (const line of lines.allNames()) this.addVersion(parseVersion(line));
  }

  static async load(folder: string, domain: number): Promise<DescriptorHistory> {
    const path = join(folder, `${domain}.descriptors`);
    const [lines, spares] = await Promise.all([InstanceNumbers.load(path), InstanceNumbers.load(`${path}.spare`)]);
    return new DescriptorHistory(path, lines, spares);
  }

  all(): Version[] {
    return [...this.byMetric.values()].flat();
  }

  /** The metric's versions, oldest first. `descriptor` is among them unless there are too many. */
  record(name: string, pmid: number, descriptor: Descriptor): readonly Version[] {
    const known = this.byMetric.get(`${pmid} ${name}`) ?? [];
    const ordinal = (known.at(-1)?.ordinal ?? 0) + 1;
    if (ordinal > MAX_VERSIONS || known.some((version) => isSameDescriptor(version.descriptor, descriptor)))
      return known;
    const draft = { name, ordinal, pmid, descriptor };
    const version = ordinal === 1 ? draft : { ...draft, spare: this.spares.assign([formatVersion(draft)])[0]! };
    this.lines.assign([formatVersion(version)]);
    return this.addVersion(version);
  }

  /** Replaces a first version that is `wrong`, unless clients have had that from this process or know the right one. */
  correct(name: string, pmid: number, wrong: Descriptor, descriptor: Descriptor): void {
    const known = this.byMetric.get(`${pmid} ${name}`) ?? [];
    const has = (wanted: Descriptor): number => known.findIndex((each) => isSameDescriptor(each.descriptor, wanted));
    if (has(wrong) !== 0 || has(descriptor) >= 0 || this.served.has(pmid)) return;
    const version = { name, ordinal: 1, pmid, descriptor };
    this.lines.assign([formatVersion(version)]);
    this.addVersion(version);
  }

  /** The descriptor that this process first served for the PMID, under any name, because clients cache it. */
  pinDescriptor({ pmid, descriptor }: Version): Descriptor {
    if (!this.served.has(pmid)) this.served.set(pmid, descriptor);
    return this.served.get(pmid)!;
  }

  /** Resolves once the history is on disk, or after a short timeout. */
  async save(): Promise<void> {
    const unsaved = [this.spares, this.lines].filter((table) => table.hasUnsaved);
    if (unsaved.length > 0) await within(SAVE_TIMEOUT_MS, Promise.all(unsaved.map((table) => table.save())));
  }

  private addVersion(version: Version): Version[] {
    const key = `${version.pmid} ${version.name}`;
    // A correction is a later line with the same ordinal.
    const others = this.byMetric.get(key)?.filter(({ ordinal }) => ordinal !== version.ordinal) ?? [];
    const versions = version.ordinal === 1 ? [version, ...others] : [...others, version];
    this.byMetric.set(key, versions);
    return versions;
  }
}
