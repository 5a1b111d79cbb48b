import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import type { Policies, Policy } from './autoextend/policy.js';
import type { RunLvm } from './command/run.js';

/** Keeps our runs out of the administrator's logs, and the log's decorations out of our output. */
export const QUIET = `log { verbose=0 silent=0 level=0 syslog=0 report_command_log=0 command_names=0 prefix="" }`;

/** What lvm.conf says, with LVM's defaults. */
export interface Settings {
  /** From LVM 2.03. */
  readonly hasNoLocking: boolean;
  /** From LVM 2.03.12, which is also the first with a devices file. */
  readonly resizesCachedPools: boolean;
  readonly usesHints: boolean;
  readonly scansVolumes: boolean;
  /** Its name within the folder "devices", where one is to be used. */
  readonly devicesFile: string | undefined;
  /** Each is undefined where it lets everything through. */
  readonly filter: readonly string[] | undefined;
  readonly globalFilter: readonly string[] | undefined;
  readonly profileFolder: string | undefined;
  readonly policies: Policies;
}

/** Reads what "lvmconfig" prints. */
export function parseSettings(text: string): Settings {
  const values = new Map<string, string>();
  for (const [, name, value] of text.matchAll(/^\s*(\w+)=(.*)$/gm)) values.set(name!, value!);
  const strings = (name: string): string[] =>
    Array.from(values.get(name)?.matchAll(/"((?:[^"\\]|\\.)*)"/g) ?? [], ([, item]) =>
      item!.replace(/\\(["\\])/g, '$1'),
    );
  const isOn = (name: string): boolean => /^"?([1-9]\d*|y|yes|on|true)"?$/i.test(values.get(name) ?? '');
  const filter = (name: string): string[] | undefined =>
    strings(name).every((rule) => /^a.\.\*.$/.test(rule)) ? undefined : strings(name);
  const policy = (prefix: string): Policy | undefined => {
    const [threshold, percent] = ['threshold', 'percent'].map((name) => values.get(`${prefix}_autoextend_${name}`));
    if (!/^-?\d{1,9}$/.test(threshold ?? '') || !/^\d{1,9}$/.test(percent ?? '')) return undefined;
    // LVM takes any lower threshold as 50.
    return { threshold: Math.min(Math.max(Number(threshold), 50), 100), percent: Number(percent) };
  };
  return {
    hasNoLocking: values.has('hints'),
    resizesCachedPools: values.has('use_devicesfile'),
    usesHints: strings('hints')[0] === 'all',
    scansVolumes: isOn('scan_lvs') || !values.has('scan_lvs'),
    devicesFile: isOn('use_devicesfile') ? strings('devicesfile')[0] : undefined,
    filter: filter('filter'),
    globalFilter: filter('global_filter'),
    profileFolder: strings('profile_dir')[0],
    policies: { 'thin-pool': policy('thin_pool'), snapshot: policy('snapshot'), 'vdo-pool': policy('vdo_pool') },
  };
}

async function versionsIn(folder: string): Promise<string> {
  const names = (await readdir(folder).catch(() => [])).filter((name) => /\.(conf|profile)$/.test(name));
  const versions: string[] = [];
  for (const name of names) versions.push(await versionOf(join(folder, name)));
  return versions.join();
}

async function versionOf(path: string): Promise<string> {
  const stats = await stat(path, { bigint: true }).catch(() => undefined);
  return `${path} ${stats?.ino} ${stats?.size} ${stats?.ctimeNs}`;
}

/** Asks lvm for its settings, and again only after one of its files has changed. */
export class SettingsReader {
  private version = '';
  private global: Settings | undefined;
  private readonly profiles = new Map<string, { version: string; policies: Policies }>();

  constructor(private readonly systemFolder: string) {}

  async read(run: RunLvm, program: string): Promise<Settings> {
    const version = `${await versionOf(program)} ${await versionsIn(this.systemFolder)}`;
    if (this.global && version === this.version) return this.global;
    const { text, failure } = await run(this.argumentsFor([]), this.systemFolder);
    if (failure !== undefined) throw new Error(failure);
    this.profiles.clear();
    this.version = version;
    return (this.global = parseSettings(text));
  }

  async policiesOf(profile: string, run: RunLvm, settings: Settings): Promise<Policies> {
    const folder = settings.profileFolder ?? join(this.systemFolder, 'profile');
    const version = await versionOf(join(folder, `${profile}.profile`));
    if (this.profiles.get(profile)?.version !== version) {
      const { text, failure } = await run(this.argumentsFor([`--metadataprofile=${profile}`]), this.systemFolder);
      // LVM too goes by lvm.conf where it cannot load a profile.
      const { policies } = failure === undefined ? parseSettings(text) : settings;
      this.profiles.set(profile, { version, policies });
    }
    return this.profiles.get(profile)!.policies;
  }

  private argumentsFor(options: readonly string[]): string[] {
    const sections = ['config', 'devices', 'activation'];
    return ['lvmconfig', '--type', 'full', '--mergedconfig', '--config', QUIET, ...options, ...sections];
  }
}
