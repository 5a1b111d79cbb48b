// LVM calls a new thin pool's device VG-POOL, and VG-POOL-tpool once the pool has had a volume.

const SUFFIX = '-tpool';
// A hyphen within the name of a group or a volume is doubled.
const LVM_NAME = /^(?:[^-]|--)+-(?:[^-]|--)+$/;

/** A pool's name without LVM's layer. `vg-tpool` and `vg-my--tpool` are volumes of that name, and stay as they are. */
export function plainPoolName(name: string): string {
  const plain = name.slice(0, -SUFFIX.length);
  return name.endsWith(SUFFIX) && LVM_NAME.test(plain) ? plain : name;
}

/** What LVM would rename a pool of this name to, or has renamed it from. */
export function otherPoolName(name: string): string | undefined {
  return LVM_NAME.test(name) ? name + SUFFIX : plainPoolName(name) === name ? undefined : plainPoolName(name);
}

/** Distinguishes a renamed pool from two devices that have both names at once. */
export class PoolRenames {
  /** By plain name: the name in use, or null once both were seen together. */
  private readonly current = new Map<string, string | null>();

  /**
   * Notes that a name has values, and returns the name that it replaced. `isPresent` says whether another has values.
   */
  formerName(name: string, isPresent: (name: string) => boolean): string | undefined {
    const plain = plainPoolName(name);
    const before = this.current.get(plain);
    if (before === name || before === null) return undefined;
    const other = otherPoolName(name);
    const areTwo = other !== undefined && isPresent(other);
    this.current.set(plain, areTwo ? null : name);
    return areTwo ? undefined : before;
  }
}
