import { sectorsOf, type Device } from '../devices.js';
import { deviceError, type Fault } from '../faults.js';
import { laneOf, Queries, type Replies } from '../queries.js';
import { parseRegionList } from './region-list.js';
import type { Region } from './regions.js';
import { sameElements } from '../same-elements.js';

export const OWN_PROGRAM_ID = 'pcp-dmstats';
const TIMEOUT_MS = 10_000;
/** A region this long still covers its device after growth, which avoids the suspend that a new region needs. */
const MAX_DEVICE_SECTORS = 2n ** 54n;

/** A region over a whole device, with times in nanoseconds. */
export interface RegionLayout {
  readonly areas: number;
  readonly boundsNs: readonly bigint[];
}

/** How the agent's own regions on a device differ from the configured one. */
export interface RegionChange {
  readonly device: Device;
  /** The message that makes the wanted region, where that is missing. */
  readonly createMessage: string | undefined;
  readonly obsolete: readonly Region[];
}

function stepOf(layout: RegionLayout, sectors: bigint): bigint {
  return (sectors + BigInt(layout.areas) - 1n) / BigInt(layout.areas);
}

function fits(
  { start, length, step, areas, tickNs, boundsNs }: Region,
  layout: RegionLayout,
  sectors: bigint,
): boolean {
  const hasAreas =
    layout.areas === 1 ? areas === 1 && length >= sectors : length === sectors && step === stepOf(layout, sectors);
  return start === 0n && hasAreas && tickNs === 1n && sameElements(boundsNs, layout.boundsNs);
}

function createMessageFor(layout: RegionLayout, deviceSectors: bigint): string {
  const sectors = layout.areas === 1 ? MAX_DEVICE_SECTORS : deviceSectors;
  const options = [
    'precise_timestamps',
    ...(layout.boundsNs.length > 0 ? [`histogram:${layout.boundsNs.join()}`] : []),
  ];
  return `@stats_create 0+${sectors} ${stepOf(layout, sectors)} ${options.length} ${options.join(' ')} ${OWN_PROGRAM_ID}`;
}

function changeOf(device: Device, regionList: string, layout: RegionLayout | undefined): RegionChange {
  const own = parseRegionList(regionList).filter(({ programId }) => programId === OWN_PROGRAM_ID);
  const sectors = layout && sectorsOf(device);
  const kept = sectors ? own.find((region) => fits(region, layout, sectors)) : undefined;
  const createMessage = sectors && !kept ? createMessageFor(layout, sectors) : undefined;
  return { device, createMessage, obsolete: own.filter((region) => region !== kept) };
}

function send(messages: readonly (readonly [Device, string])[]): Promise<Replies> {
  const queries = messages.map(([device, command]) => ({ device, command, lane: laneOf('regions', device) }));
  return new Queries(queries).run(TIMEOUT_MS);
}

/** Plans the changes that leave each device with one region of the wanted layout, or none. Changes nothing. */
export async function neededChanges(
  devices: readonly Device[],
  wanted: (device: Device) => RegionLayout | undefined,
): Promise<{ changes: RegionChange[]; faults: Fault[] }> {
  const { texts, faults } = await send(devices.map((device) => [device, `@stats_list ${OWN_PROGRAM_ID}`]));
  const changes = devices.flatMap((device, index) => {
    try {
      const change = texts[index] === undefined ? undefined : changeOf(device, texts[index], wanted(device));
      return change && (change.createMessage !== undefined || change.obsolete.length > 0) ? [change] : [];
    } catch (error) {
      faults.push(deviceError(device, error));
      return [];
    }
  });
  return { changes, faults };
}

/** Suspends the device until its requests complete, and cannot be cancelled, so check for stalls first. */
export async function createRegion(device: Device, createMessage: string): Promise<{ made: boolean; fault?: Fault }> {
  const { texts, faults } = await send([[device, createMessage]]);
  return { made: texts[0] !== undefined, fault: faults[0] };
}

/** Deleting suspends nothing. */
export async function deleteObsolete(changes: readonly RegionChange[]): Promise<{ deleted: number; faults: Fault[] }> {
  const { texts, faults } = await send(
    changes.flatMap(({ device, obsolete }) => obsolete.map(({ id }) => [device, `@stats_delete ${id}`] as const)),
  );
  return { deleted: texts.filter((text) => text !== undefined).length, faults };
}
