import { sectorsOf, type Device } from './devices.js';
import { errorOn, type Fault } from './faults.js';
import { laneOf, Queries } from './queries.js';
import { parseRegionList, type Region } from './regions.js';
import { sameElements } from './same-elements.js';

export const OWN_PROGRAM_ID = 'pcp-dmstats';
const TIMEOUT_MS = 60_000;

/** A region over a whole device, with times in nanoseconds. */
export interface RegionShape {
  readonly areas: number;
  readonly boundsNs: readonly bigint[];
}

export interface RegionChanges {
  made: number;
  deleted: number;
  readonly faults: Fault[];
}

function stepOf(shape: RegionShape, sectors: bigint): bigint {
  return (sectors + BigInt(shape.areas) - 1n) / BigInt(shape.areas);
}

function fits({ start, length, step, tickNs, boundsNs }: Region, shape: RegionShape, sectors: bigint): boolean {
  const isWhole = start === 0n && length === sectors;
  return isWhole && step === stepOf(shape, sectors) && tickNs === 1n && sameElements(boundsNs, shape.boundsNs);
}

function creation(shape: RegionShape, sectors: bigint): string {
  const options = ['precise_timestamps', ...(shape.boundsNs.length > 0 ? [`histogram:${shape.boundsNs.join()}`] : [])];
  return `@stats_create 0+${sectors} ${stepOf(shape, sectors)} ${options.length} ${options.join(' ')} ${OWN_PROGRAM_ID}`;
}

function messagesFor(device: Device, regionList: string, shape: RegionShape | undefined): string[] {
  const own = parseRegionList(regionList).filter(({ programId }) => programId === OWN_PROGRAM_ID);
  const sectors = shape && sectorsOf(device);
  const kept = sectors ? own.find((region) => fits(region, shape, sectors)) : undefined;
  const deletions = own.filter((region) => region !== kept).map(({ id }) => `@stats_delete ${id}`);
  // The new one first, so that the device is never without.
  return sectors && !kept ? [creation(shape, sectors), ...deletions] : deletions;
}

function send(messages: readonly (readonly [Device, string])[]): ReturnType<Queries['run']> {
  return new Queries(messages.map(([device, ask]) => ({ device, ask, lane: laneOf('regions', device) }))).run(
    TIMEOUT_MS,
  );
}

/** Leaves each device with one region of ours in the wanted shape, or none. Touches no other program's region. */
export async function setOwnRegions(
  devices: readonly Device[],
  wanted: (device: Device) => RegionShape | undefined,
): Promise<RegionChanges> {
  const { texts, faults } = await send(devices.map((device) => [device, `@stats_list ${OWN_PROGRAM_ID}`]));
  const messages = devices.flatMap((device, index) => {
    try {
      const regionList = texts[index];
      if (regionList === undefined) return [];
      return messagesFor(device, regionList, wanted(device)).map((message) => [device, message] as const);
    } catch (error) {
      faults.push(errorOn(device, error));
      return [];
    }
  });
  const replies = await send(messages);
  const done = messages.filter((_, index) => replies.texts[index] !== undefined);
  const made = done.filter(([, message]) => message.startsWith('@stats_create')).length;
  return { made, deleted: done.length - made, faults: [...faults, ...replies.faults] };
}
