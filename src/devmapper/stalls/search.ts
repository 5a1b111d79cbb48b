import { attributeOf, devicesBelow, kernelNameOf } from '../block-devices.js';
import { laneOf, Queries } from '../queries.js';
import { parseTopology } from '../targets/multipath/maps.js';
import { parseTargetList, type Table, type Tables } from '../targets/read/tables.js';
import { parsePoolStatus } from '../targets/thin.js';
import { isSilent } from './progress.js';
import type { Stall } from './stall.js';

/** What a search looks for: what would keep any request waiting, or also what merely fails requests. */
export type Strictness = 'waits' | 'waits-or-fails';

/** The states in which a SCSI disk or an NVMe controller queues its requests. */
const QUEUEING_STATES = ['blocked', 'created-blocked', 'quiesce', 'resetting', 'connecting'];

interface Layer {
  readonly isMapped: boolean;
  readonly hasDriverState: boolean;
  readonly below: readonly string[];
}

// Cached by tables, because the stacking of devices changes only when a table does.
const layers = new WeakMap<Tables, Map<string, Layer>>();

function readLayer(number: string): Layer {
  const isMapped = kernelNameOf(number)?.startsWith('dm-') ?? false;
  const disk = !isMapped && attributeOf(number, 'partition') !== undefined ? attributeOf(number, '../dev') : undefined;
  return {
    isMapped,
    hasDriverState: !isMapped && attributeOf(number, 'device/state') !== undefined,
    below: disk === undefined ? devicesBelow(number) : [disk],
  };
}

function hasTarget(table: Table | undefined, type: string): table is Table {
  return table?.targets.some((target) => target.type === type) ?? false;
}

/**
 * Finds what would block I/O to a device, in it or below it. It does no I/O, and queries a pool only if nothing below
 * the pool is stalled. Results are cached, so use a new search for each decision.
 */
export class StallSearch {
  private readonly found = new Map<string, Promise<Stall | undefined>>();
  private readonly deadline: number;

  constructor(
    private readonly tables: Tables,
    private readonly strictness: Strictness,
    timeoutMs: number,
  ) {
    this.deadline = performance.now() + timeoutMs;
  }

  stallOf(number: string): Promise<Stall | undefined> {
    let stall = this.found.get(number);
    if (!stall) this.found.set(number, (stall = this.search(number)));
    return stall;
  }

  async firstStallOf(numbers: readonly string[]): Promise<Stall | undefined> {
    return (await Promise.all(numbers.map((number) => this.stallOf(number)))).find(Boolean);
  }

  private layerOf(number: string): Layer {
    let known = layers.get(this.tables);
    if (!known) layers.set(this.tables, (known = new Map<string, Layer>()));
    if (!known.has(number)) known.set(number, readLayer(number));
    return known.get(number)!;
  }

  private async search(number: string): Promise<Stall | undefined> {
    const { isMapped, hasDriverState, below } = this.layerOf(number);
    if (isMapped && attributeOf(number, 'dm/suspended') === '1') return { kind: 'suspended', number };
    if (hasDriverState && QUEUEING_STATES.includes(attributeOf(number, 'device/state') ?? '')) {
      return { kind: 'silent', number };
    }
    const table = this.tables.byNumber.get(number);
    const inUse = hasTarget(table, 'multipath') ? await this.workingPaths(table) : below;
    if (!inUse) return { kind: 'pathless', number };

    const [lower, silent] = await Promise.all([this.firstStallOf(inUse), isSilent(number)]);
    if (lower) return lower;
    const kind = table && ((await this.poolStall(table)) ?? (await this.mirrorStall(table)));
    return kind ? { kind, number } : silent ? { kind: 'silent', number } : undefined;
  }

  /** The parameters of each target of this type. Undefined if the device gave no answer. */
  private async query({ device }: Table, command: 'table' | 'status', type: string): Promise<string[] | undefined> {
    const query = { device, command, lane: laneOf(command, device) };
    const { texts, faults } = await new Queries([query]).run(this.deadline - performance.now());
    if (faults.length > 0) return undefined;
    return parseTargetList(texts[0] ?? '').targets.flatMap((target) => (target.type === type ? target.parameters : []));
  }

  /** Undefined if the map has no working path and that counts as a stall, or if its paths cannot be read. */
  private async workingPaths(table: Table): Promise<readonly string[] | undefined> {
    const [tables, statuses] = await Promise.all([
      this.query(table, 'table', 'multipath'),
      this.query(table, 'status', 'multipath'),
    ]);
    if (!tables || tables.length !== statuses?.length) return undefined;
    const working: string[] = [];
    for (const [index, parameters] of tables.entries()) {
      let paths: string[];
      try {
        const { groups } = parseTopology(parameters, statuses[index]!);
        paths = groups.flatMap((group) => group.paths.flatMap(({ number, failed }) => (failed ? [] : number)));
      } catch {
        return undefined;
      }
      const matters = this.strictness === 'waits-or-fails' || parameters.includes('queue_if_no_path');
      if (paths.length === 0 && matters) return undefined;
      working.push(...paths);
    }
    return working;
  }

  private async poolStall(table: Table): Promise<Stall['kind'] | undefined> {
    if (!hasTarget(table, 'thin-pool')) return undefined;
    const replies = await this.query(table, 'status', 'thin-pool');
    try {
      const status = replies?.[0] === undefined ? undefined : parsePoolStatus(replies[0]);
      if (status?.state !== 'working') return replies ? undefined : 'silent';
      const isFull = status.mode === 'out_of_data_space';
      if (this.strictness === 'waits')
        return isFull && status.noSpacePolicy === 'queue_if_no_space' ? 'full' : undefined;
      // With no block left, the next write to an unmapped block would wait.
      return isFull || status.usedDataBlocks >= status.totalDataBlocks ? 'full' : undefined;
    } catch {
      return 'silent';
    }
  }

  // Under handle_errors, a mirror keeps the writes that failed on a leg or on its log until LVM has repaired it.
  private async mirrorStall(table: Table): Promise<Stall['kind'] | undefined> {
    if (!table.targets.some(({ type, parameters }) => type === 'mirror' && / handle_errors$/.test(parameters))) {
      return undefined;
    }
    const statuses = await this.query(table, 'status', 'mirror');
    if (!statuses) return 'silent';
    return statuses.some((status) => / [A-Z]*[DF][A-Z]*( |$)/.test(status)) ? 'failed-mirror' : undefined;
  }
}
