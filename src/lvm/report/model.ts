// What LVM's metadata says. A size that could not be read is undefined.

export interface PhysicalVolume {
  readonly uuid: string;
  /** The path that LVM gives it. Undefined where it found no device. */
  readonly path: string | undefined;
  /** MAJOR:MINOR */
  readonly number: string | undefined;
  readonly sizeBytes: bigint | undefined;
  readonly freeBytes: bigint | undefined;
  /** What its device has beyond its last extent. Negative if the device has shrunk. */
  readonly unclaimedBytes: bigint | undefined;
  /** A device that has come back stays missing until "vgextend --restoremissing". */
  readonly isMissing: boolean;
  readonly isAllocatable: boolean;
}

export interface Segment {
  readonly type: string;
  /** Each stripe, copy and parity leg lies on a physical volume of its own. */
  readonly legs: number;
  readonly dataLegs: number;
  /** Of a thin pool. LVM raises it whenever it adds or removes one of the pool's volumes. */
  readonly transactionId: bigint | undefined;
  readonly cacheMode: string | undefined;
}

export interface LogicalVolume {
  readonly uuid: string;
  readonly name: string;
  /** Of a classic snapshot, the size of its store. */
  readonly sizeBytes: bigint | undefined;
  /** LVM's segment type, or "snapshot" for a classic one. */
  readonly kind: string | undefined;
  readonly pool: string | undefined;
  /** The hidden volume that has a pool's data. */
  readonly dataVolume: string | undefined;
  readonly profile: string | undefined;
  /** The allocation policy, such as normal, or inherit for that of the group. */
  readonly allocation: string | undefined;
  readonly isHidden: boolean;
  /** Whether some of it lies on a missing physical volume. */
  readonly isPartial: boolean;
  readonly lastSegment: Segment | undefined;
}

export interface VolumeGroup {
  readonly uuid: string;
  readonly name: string;
  readonly sizeBytes: bigint | undefined;
  readonly freeBytes: bigint | undefined;
  readonly extentBytes: bigint | undefined;
  readonly pvCount: bigint | undefined;
  readonly missingPvCount: bigint | undefined;
  readonly profile: string | undefined;
  readonly allocation: string | undefined;
  readonly physicalVolumes: readonly PhysicalVolume[];
  readonly volumes: readonly LogicalVolume[];
  /** False where the row of a volume could not be read. */
  readonly hasAllVolumes: boolean;
}

export interface Report {
  readonly groups: readonly VolumeGroup[];
  /** The physical volumes that are in no group. */
  readonly orphans: readonly PhysicalVolume[];
}

export function physicalVolumesOf({ groups, orphans }: Report): PhysicalVolume[] {
  return [...groups.flatMap((group) => group.physicalVolumes), ...orphans];
}

export function volumeNamed({ volumes }: VolumeGroup, name: string): LogicalVolume | undefined {
  return volumes.find((volume) => volume.name === name);
}

/** The hidden volume that has a pool's data, or else the volume itself. */
export function dataPartOf(group: VolumeGroup, volume: LogicalVolume): LogicalVolume | undefined {
  return volume.dataVolume === undefined ? volume : volumeNamed(group, volume.dataVolume);
}
