import { command, ifPlain } from '../../../advice/commands.js';
import { isStratisPool } from '../../../space/growth.js';
import { bytesText } from '../../output/format.js';
import type { Remedy } from '../finding.js';
import { PVMOVE, type Storage, type Volume } from '../storage.js';
import { isAtMaximumSize, NOUNS, type Usage } from '../usage.js';
import { kernelLog, layoutOf } from './looks.js';
import { damageBelow, missingDiskRemedy, nameObstacle, stallObstacle } from './obstacles.js';

const MIB = 2 ** 20;
/** Extending a full store by this fraction brings it below every default threshold. */
const GROWTH = 0.35;
const MAX_SLABS = 8192;
/** VDO moves its journal into the new space, and refuses a growth that cannot hold it. */
const VDO_JOURNAL_BYTES = 256 * MIB;
const READ_ONLY = 2;

/** The least and the most by which the store itself can grow. Undefined where that is unknown. */
function rangeOf({ values }: Storage, { device, space, totalBytes }: Usage): [least: number, most: number] | undefined {
  if (totalBytes === undefined) return undefined;
  if (space !== 'vdo') return [MIB, Infinity];
  const slabs = values.number('vdo.dev.allocator.slab_count', device);
  if (!slabs) return undefined;
  // A slab's size is a power of two. Only with few slabs does the index make this estimate too large.
  const slabBytes = 2 ** Math.floor(Math.log2(totalBytes / slabs));
  return slabs >= MAX_SLABS ? [slabBytes, 0] : [slabBytes + VDO_JOURNAL_BYTES, (MAX_SLABS - slabs) * slabBytes];
}

/** The states in which LVM or the kernel refuses to resize it. */
function stateObstacle(storage: Storage, { device, space }: Usage, { group }: Volume): Remedy | undefined {
  const { values } = storage;
  const health = values.number('dmthin.pool.health', device) ?? 0;
  if (health > READ_ONLY || (health === READ_ONLY && space !== 'metadata')) {
    return kernelLog('It cannot be extended until the pool is mended. See what happened to it');
  }
  const isChanging = (lower: string): boolean =>
    PVMOVE.test(lower) ||
    values.text('dmraid.sync.action', lower) === 'reshape' ||
    Boolean(values.number('dmraid.legs.split', lower));
  if (storage.below(device).some(isChanging)) {
    return layoutOf(
      storage,
      device,
      'LVM extends it only after the move, reshape or split of what lies below it has ended',
    );
  }
  return missingDiskRemedy(storage, group) ?? stallObstacle(storage, device) ?? damageBelow(storage, device);
}

function moreRoom(storage: Storage, group: string): Remedy {
  const free = storage.freeBytesIn(group)!;
  const why =
    free > 0 ? `The ${bytesText(free)} that its group has free do not fit its layout` : 'Its group has no room';
  return {
    advice: `${why}, so add an empty disk, and check again`,
    command: command('vgextend GROUP NEW_DISK', group),
  };
}

/** The next step towards more room in a store. */
export function extension(storage: Storage, usage: Usage): Remedy {
  const { values } = storage;
  const { device, space, totalBytes } = usage;
  const volume = storage.volumeOf(device);
  const range = rangeOf(storage, usage);
  if (isAtMaximumSize(usage) || (range && range[0] > range[1])) {
    const step = space === 'vdo' ? 'trim what lies on it, or move data elsewhere' : 'remove snapshots or volumes';
    return layoutOf(storage, device, `Its ${NOUNS[space]} space can grow no further, so ${step}`);
  }
  if (isStratisPool(device))
    return { advice: 'Give its Stratis pool another disk. See which are free', command: command('lsblk') };
  if (!volume)
    return layoutOf(storage, device, `Enlarge the device that holds its ${NOUNS[space]} space, and reload its table`);
  const { group, path } = volume;
  const obstacle = nameObstacle(storage, group) ?? stateObstacle(storage, usage, volume);
  if (obstacle) return obstacle;

  const room = values.number(`dmlvm.autoextend.${space === 'metadata' ? 'metadata_' : ''}room_bytes`, path);
  if (room === undefined || !range)
    return layoutOf(storage, device, 'Find out whether its group has room that LVM can use, and extend it');
  const [least, most] = range;
  const wanted = Math.min(most, Math.max(least, Math.ceil((totalBytes! * GROWTH) / MIB) * MIB));
  const grown = storage.disksOf(group).find((disk) => values.number('dmlvm.pv.unclaimed_bytes', disk) && ifPlain(disk));
  if (room < wanted && grown) {
    return {
      advice: `${grown} is larger than LVM knows. Let the group use all of it, and check again`,
      command: command('pvresize DISK', grown),
    };
  }
  if (room < least) return moreRoom(storage, group);
  const form = space === 'metadata' ? 'lvextend --poolmetadatasize SIZE VOLUME' : 'lvextend -L SIZE VOLUME';
  return {
    advice: room < wanted ? 'Extend it by all the room that its group has for it' : 'Extend it',
    command: command(form, `+${Math.floor(Math.min(wanted, room) / MIB)}m`, path),
  };
}
