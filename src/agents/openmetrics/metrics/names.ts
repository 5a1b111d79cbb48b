import { log } from '../../../pmda/index.js';

const METRIC_NAME = /^[a-zA-Z]\w*(\.\w+)*$/;

/** Makes a quoted name valid in PCP. Non-ASCII letters become their code points, so that names stay distinct. */
export function sanitizeName(name: string): string {
  const plain = name
    .replace(/[^\0-\x7f]/gu, (letter) => `_${letter.codePointAt(0)!.toString(16)}_`)
    .replace(/[^\w.:]|^[.:]|[.:](?!\w)/g, '_');
  return /^[a-zA-Z]/.test(plain) ? plain : `U${plain}`;
}

export type NameKind = 'metric' | 'branch' | undefined;

/** A set of metrics' names. In PCP, none may be a branch above another. */
export class NameTree {
  private readonly leaves = new Set<string>();
  private readonly branches = new Set<string>();

  kindOf(name: string): NameKind {
    return this.leaves.has(name) ? 'metric' : this.branches.has(name) ? 'branch' : undefined;
  }

  /** False if the name conflicts with an existing metric or branch. */
  tryAdd(name: string): boolean {
    const above = Array.from(name.matchAll(/\./g), ({ index }) => name.slice(0, index));
    if (this.kindOf(name) || above.some((each) => this.leaves.has(each))) return false;
    this.leaves.add(name);
    for (const branch of above) this.branches.add(branch);
    return true;
  }

  /** Adds the name, with underscores for dots if it conflicts. Returns the name added, or the reason for failure. */
  add(name: string): { leaf: string } | string {
    if (!METRIC_NAME.test(name)) return "PCP does not allow the metric's name";
    if (this.tryAdd(name)) return { leaf: name };
    const leaf = name.replaceAll('.', '_');
    if (!this.tryAdd(leaf)) return "in PCP, the metric's name is that of an earlier metric, or a branch above one";
    log.warn(`${name}: served as ${leaf}, because an earlier metric has its name or a branch above it`);
    return { leaf };
  }
}
