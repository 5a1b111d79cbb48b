import { eventEpoch, type Device } from '../../devices.js';
import type { Fault } from '../../faults.js';
import { laneOf, Queries } from '../../queries.js';

/** One line of a table or of a status. */
export interface Target {
  readonly sectors: bigint;
  readonly type: string;
  readonly parameters: string;
}

/** A device's table or status. A table has parameters only for crypt and the KEYLESS_TYPES of queries.ts. */
export interface TargetList {
  readonly readOnly: boolean;
  /** Whether another table is loaded, which a resume would put to use. Only a fresh table tells, as loading is no event. */
  readonly hasInactiveTable?: boolean;
  readonly targets: readonly Target[];
}

export interface Table extends TargetList {
  readonly device: Device;
}

export interface Tables {
  readonly devices: readonly Device[];
  /** By the device's MAJOR:MINOR. A device without a table is left out. */
  readonly byNumber: ReadonlyMap<string, Table>;
  readonly faults: readonly Fault[];
}

export function parseTargetList(reply: string): TargetList {
  const [flags = '', ...lines] = reply.split('\n');
  const targets = lines.flatMap((line) => {
    const [, sectors, type, parameters] = /^(\d+) (\S+) (.*)$/s.exec(line) ?? [];
    return type === undefined ? [] : { sectors: BigInt(sectors!), type, parameters: parameters!.trimEnd() };
  });
  return { readOnly: flags.startsWith('ro'), ...(flags.endsWith(' inactive') && { hasInactiveTable: true }), targets };
}

/** The device numbers among all or the first `count` parameters of each target of this type. */
export function leadingDevices(table: Table | undefined, type: string, count?: number): string[] {
  const words = table?.targets.flatMap((target) => (target.type === type ? target.parameters.split(' ', count) : []));
  return words?.filter((word) => /^\d+:\d+$/.test(word)) ?? [];
}

/**
 * Reads the tables again only when the kernel has signalled a change. A message can alter a crypt or multipath table
 * without a signal, so for those this gives no more than the type.
 */
export class TableReader {
  private last: { readonly epoch: number; readonly tables: Tables } | undefined;

  async read(listDevices: () => Promise<readonly Device[]>, timeoutMs: number): Promise<Tables> {
    const epoch = eventEpoch();
    if (this.last && this.last.epoch === epoch) return this.last.tables;
    const devices = await listDevices();
    const queries = new Queries(devices.map((device) => ({ device, command: 'table', lane: laneOf('table', device) })));
    const { texts, faults } = await queries.run(timeoutMs);
    const byNumber = new Map<string, Table>();
    devices.forEach((device, index) => {
      const list = parseTargetList(texts[index] ?? '');
      if (list.targets.length > 0) byNumber.set(device.number, { ...list, device });
    });
    const tables = { devices, byNumber, faults };
    this.last = faults.length === 0 && epoch !== undefined ? { epoch, tables } : undefined;
    return tables;
  }
}
