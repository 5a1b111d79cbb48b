import { DeviceList, DeviceMapperUnavailable } from '../../../devmapper/devices.js';
import { deleteObsolete, neededChanges, OWN_PROGRAM_ID } from '../../../devmapper/stats/own-regions.js';

/** Deletes the regions that the agent kept, and no others. Returns what the administrator should be told. */
export async function deleteKeptRegions(): Promise<string[]> {
  try {
    const { changes, faults: unlisted } = await neededChanges(await new DeviceList().read(), () => undefined);
    const { deleted, faults } = await deleteObsolete(changes);
    const byHand = `dmstats delete --alldevices --allregions --programid ${OWN_PROGRAM_ID}`;
    return [
      ...(deleted > 0 ? [`Deleted the agent's own regions: ${deleted}.`] : []),
      ...[...unlisted, ...faults].map(({ message }) => `Warning: a region may be left on ${message} (try "${byHand}")`),
    ];
  } catch (error) {
    if (error instanceof DeviceMapperUnavailable) return [];
    throw error;
  }
}
