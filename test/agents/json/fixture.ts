import { spawnSync } from 'node:child_process';
import { chmodSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'vitest';
import { agent } from '../../../src/agents/json/agent.js';
import { setting } from '../../../src/pmda/index.js';
import { hosted, PrivatePmcd, type HostedAgent } from '../../private-pmcd.js';

export const AGAIN = 'Try again. Information not currently available';
export const isRoot = process.geteuid!() === 0;
export const ours = hosted(agent, join(import.meta.dirname, '../../../src/agents/json/main.ts'));

export const entry = (name: string, type = 'integer', more: object = {}) => ({
  name,
  pointer: `/${name}`,
  type,
  ...more,
});
export const list = (name: string, ...metrics: object[]) => entry(name, 'array', { index: '/id', metrics });
/** Metadata with the one metric "n". */
export const single = (more: object = {}) => ({ metrics: [entry('n')], ...more });

export function childrenOf(parent: string, pattern: string) {
  return spawnSync('pgrep', ['-P', parent, '-f', pattern], { encoding: 'utf8' }).stdout.match(/\d+/g) ?? [];
}

/** A private pmcd with a JSON agent, whose config.json lists the folders "open" and "trusted". */
export class JsonPmcd extends PrivatePmcd {
  constructor(hostedAgent: HostedAgent = ours) {
    super([hostedAgent]);
    process.umask(0o022);
    mkdirSync(this.at('pmdas'));
    mkdirSync(this.at('var/config/pmda'), { recursive: true });
    symlinkSync(join(setting('PCP_PMDAS_DIR'), 'pmcd'), this.at('pmdas/pmcd'));
    Object.assign(this.env, { PCP_PMDAS_DIR: this.at('pmdas'), PCP_SYSCONF_DIR: this.at('etc') });
    this.configure();
  }

  at(path: string) {
    return join(this.folder, path);
  }

  configure() {
    const lists = { directory_list: [this.at('open')], trusted_directory_list: [this.at('trusted')] };
    this.write('pmdas/json/config.json', lists);
  }

  write(path: string, content: string | Uint8Array | object, mode = 0o644) {
    const isRaw = typeof content === 'string' || content instanceof Uint8Array;
    mkdirSync(dirname(this.at(path)), { recursive: true });
    writeFileSync(this.at(path), isRaw ? content : JSON.stringify(content));
    chmodSync(this.at(path), mode);
    return this.at(path);
  }

  source(folder: string, metadata: string | object, data?: string | object) {
    if (data !== undefined) this.write(`${folder}/data.json`, data);
    this.write(`${folder}/metadata.json`, metadata);
  }

  /** A metric's values, its error, or "unknown". */
  async read(metric: string) {
    return this.values(metric).then(
      (values) => values[metric],
      () => 'unknown',
    );
  }

  eventually(metric: string) {
    return expect.poll(() => this.read(metric), { timeout: 8000 });
  }

  async agentPid() {
    return childrenOf((await this.fetch('pmcd.pid'))['pmcd.pid'].values[''], 'json/main')[0];
  }

  async logs(text: string | RegExp) {
    await expect.poll(() => this.log('json')).toMatch(text);
  }
}
