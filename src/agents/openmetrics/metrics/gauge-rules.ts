// Earlier archives have some gauges as counters. Only the sources tell which, so the agent writes their rewriting rules.
import { appendFileSync, chownSync, mkdirSync } from 'node:fs';
import { appendFile, mkdir, readFile, truncate } from 'node:fs/promises';
import { dirname } from 'node:path';
import { requestRewrite, rulesPath } from '../../../pcp/pmlogger/rewrite.js';
import { log } from '../../../pmda/index.js';
import type { UserIds } from '../../../system/user.js';
import { errorText } from '../errors.js';

export class GaugeRules {
  private readonly done = new Set<string>();

  constructor(private readonly agent: string) {}

  /** Call as root, before the agent becomes this user. */
  openTo({ uid, gid }: UserIds): void {
    const path = rulesPath(this.agent);
    mkdirSync(dirname(path), { recursive: true });
    appendFileSync(path, '', { mode: 0o644 });
    chownSync(path, uid, gid);
  }

  /** Calls must not overlap. */
  async add(names: readonly string[]): Promise<void> {
    const fresh = names.filter((name) => !this.done.has(name));
    if (fresh.length === 0) return;
    const path = rulesPath(this.agent);
    const before = await readFile(path).catch(() => Buffer.alloc(0));
    const known = new Set(before.toString().match(/(?<=^metric )\S+/gm));
    const rules = fresh.filter((name) => !known.has(name)).map((name) => `metric ${name} { sem -> instant }\n`);
    try {
      if (rules.length > 0) {
        await mkdir(dirname(path), { recursive: true });
        await appendFile(path, rules.join(''), { mode: 0o644 });
        requestRewrite();
      }
      for (const name of fresh) this.done.add(name);
    } catch (error) {
      log.warn(`earlier archives may not merge with new ones, because ${path} cannot be written: ${errorText(error)}`);
      // Half a rule would stop the rewriting of every archive.
      await truncate(path, before.length).catch(() => undefined);
    }
  }
}
