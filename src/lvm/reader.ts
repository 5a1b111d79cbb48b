import { setTimeout as sleep } from 'node:timers/promises';
import { StallSearch } from '../devmapper/stalls/search.js';
import { describeStall, type Stall } from '../devmapper/stalls/stall.js';
import type { Tables } from '../devmapper/targets/read/tables.js';
import { profileOf, type Policies } from './autoextend/policy.js';
import type { Installation } from './command/find.js';
import { LvmCommand, type RunLvm } from './command/run.js';
import { reportArguments } from './report/arguments.js';
import { parseReport } from './report/parse.js';
import { physicalVolumesOf, type Report } from './report/model.js';
import { Candidates } from './scan/candidates.js';
import { copySystemFolder, readDevicesFile } from './scan/devices-file.js';
import { filterFor, passesFilters } from './scan/filter.js';
import { SettingsReader, type Settings } from './settings.js';

const STALL_SEARCH_MS = 2000;
/** LVM and the agent both suspend devices for a moment in ordinary work. */
const RECHECK_MS = 200;

export interface LvmReading extends Report {
  /** By the name of the profile, and under "" those of lvm.conf. */
  readonly policies: ReadonlyMap<string, Policies>;
  readonly resizesCachedPools: boolean;
  /** Why the report may be incomplete. */
  readonly problem: string | undefined;
}

interface Scan {
  readonly report: Report;
  readonly problem: string | undefined;
}

interface Scope {
  readonly systemFolder: string;
  readonly deviceSettings: string;
  /** The stalls of the devices that were hidden from lvm. */
  readonly stalls: readonly Stall[];
  /** The stall of a hidden device that is known to be a physical volume. */
  readonly knownStall: Stall | undefined;
  readonly learn: (report: Report) => void;
}

async function stallsAmong(numbers: readonly string[], tables: Tables): Promise<Map<string, Stall>> {
  const searchAmong = async (among: readonly string[]): Promise<Map<string, Stall>> => {
    const stallSearch = new StallSearch(tables, 'waits', STALL_SEARCH_MS);
    const stalls = await Promise.all(among.map((number) => stallSearch.stallOf(number)));
    return new Map(among.flatMap((number, index) => (stalls[index] ? [[number, stalls[index]] as const] : [])));
  };
  const stalls = await searchAmong(numbers);
  if (![...stalls.values()].some(({ kind }) => kind === 'suspended')) return stalls;
  await sleep(RECHECK_MS);
  return searchAmong(numbers);
}

function lostUuids(report: Report): string[] {
  return physicalVolumesOf(report).flatMap(({ uuid, path }) => (path === undefined ? uuid : []));
}

/** Runs lvm's report with stalled devices hidden from it, so that it cannot block. Readings must not overlap. */
export class LvmReader {
  private readonly command = new LvmCommand();
  private readonly settings: SettingsReader;
  private readonly candidates = new Candidates();
  private lost = new Set<string>();

  constructor(
    private readonly systemFolder: string = '/etc/lvm',
    private readonly privateFolder: string = '/run/pcp-dmstats-lvm',
  ) {
    this.settings = new SettingsReader(systemFolder);
  }

  async read(lvm: Installation, tables: Tables): Promise<LvmReading> {
    // spawn() blocks the event loop until the executable has been read from disk.
    const [stall] = (await stallsAmong([lvm.number], tables)).values();
    if (stall) throw new Error(`lvm is not started while ${describeStall(stall)}, because it lies there`);
    const run: RunLvm = (args, systemFolder) => this.command.run(lvm.path, args, systemFolder);
    const settings = await this.settings.read(run, lvm.path);

    let scan = await this.scan(run, settings, tables, false);
    // Scan again before reporting a lost physical volume: an unlocked read can see a half-made change, or skip a new
    // disk.
    const isNewlyLost = lostUuids(scan.report).some((uuid) => !this.lost.has(uuid));
    if (isNewlyLost) scan = await this.scan(run, settings, tables, true);
    this.lost = new Set(lostUuids(scan.report));

    const policies = new Map([['', settings.policies]]);
    for (const group of scan.report.groups) {
      for (const volume of group.volumes) {
        const profile = profileOf(group, volume);
        if (!policies.has(profile)) policies.set(profile, await this.settings.policiesOf(profile, run, settings));
      }
    }
    return { ...scan.report, policies, resizesCachedPools: settings.resizesCachedPools, problem: scan.problem };
  }

  private async scan(run: RunLvm, settings: Settings, tables: Tables, isThorough: boolean): Promise<Scan> {
    const scope =
      (await this.listedScope(settings, tables)) ?? (await this.filteredScope(settings, tables, isThorough));
    const { text, failure } = await run(reportArguments(settings, scope.deviceSettings), scope.systemFolder);
    const parsed = parseReport(text);
    if (!parsed) throw new Error(failure ?? 'lvm fullreport: its output is not a report');
    const { report, badRows } = parsed;
    if (failure === undefined) scope.learn(report);

    // A physical volume that was hidden from lvm looks missing, so its group is left out rather than reported wrongly.
    const isInDoubt = (uuid: string): boolean => scope.stalls.length > 0 && !this.lost.has(uuid);
    const groups = report.groups.filter((group) => !lostUuids({ groups: [group], orphans: [] }).some(isInDoubt));
    const stall = scope.knownStall ?? (groups.length < report.groups.length ? scope.stalls[0] : undefined);
    const problem =
      (stall && `a physical volume is not read while ${describeStall(stall)}`) ??
      failure ??
      (badRows > 0 ? `${badRows} of the rows in lvm's report could not be read` : undefined);
    return { report: { ...report, groups }, problem };
  }

  /** Undefined where LVM has no devices file. */
  private async listedScope({ devicesFile }: Settings, tables: Tables): Promise<Scope | undefined> {
    const entries = devicesFile === undefined ? undefined : await readDevicesFile(this.systemFolder, devicesFile);
    if (!entries) return undefined;
    const stalled = await stallsAmong(
      entries.flatMap(({ number }) => number ?? []),
      tables,
    );
    const responsive = entries.filter(({ number }) => !stalled.has(number ?? ''));
    await copySystemFolder(this.systemFolder, this.privateFolder, devicesFile!, responsive);
    const stalls = [...stalled.values()];
    return { systemFolder: this.privateFolder, deviceSettings: '', stalls, knownStall: stalls[0], learn: () => {} };
  }

  private async filteredScope(settings: Settings, tables: Tables, isThorough: boolean): Promise<Scope> {
    const chosen = this.candidates.choose(tables.devices, settings, isThorough);
    const stalled = await stallsAmong(
      chosen.map(({ number }) => number),
      tables,
    );
    const responsive = chosen.filter(({ number }) => !stalled.has(number));
    const skipped = chosen.filter((device) => stalled.has(device.number) && passesFilters(settings, device));
    return {
      systemFolder: this.systemFolder,
      deviceSettings: filterFor(responsive, settings),
      stalls: skipped.map(({ number }) => stalled.get(number)!),
      knownStall: stalled.get(skipped.find(({ isKnown }) => isKnown)?.number ?? ''),
      learn: (report) =>
        this.candidates.learn(responsive, new Set(physicalVolumesOf(report).flatMap(({ number }) => number ?? []))),
    };
  }
}
