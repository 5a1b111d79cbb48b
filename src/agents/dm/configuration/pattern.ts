import { lvmNameOf } from '../../../devmapper/names.js';
import { NeverMatches, parseGlob, tokensOf, type Glob } from './glob.js';
import { BraceExpander } from './brace-expansion.js';

export interface Pattern {
  /** Whether a device's name fits. */
  readonly matches: Glob;
  /** Why the pattern, or an item of its list, can never match. */
  readonly problem: string | undefined;
}

const BY_NAME = /^\/?dev\/(?:mapper\/|disk\/by-id\/dm-name-)(?=.)/s;
const OTHER_FOLDERS = ['block', 'disk', 'mapper', 'md'];
/** The suffixes of the extra devices that LVM creates for one volume, as in vg0-pool-tpool. */
const LAYERS = [undefined, 'real', 'cow', 'tpool', 'vpool', 'cdata', 'cmeta'];
const NOT_A_NAME = 'a device is written as NAME in "dmsetup ls", /dev/mapper/NAME, VG/LV or /dev/VG/LV';

function volumeGlob(group: string, volume: string): Glob {
  const [fitsGroup, fitsVolume] = [parseGlob(group), parseGlob(volume || '*')];
  return (name) => {
    // Rules see no uuid, so any name in LVM's form is treated as a logical volume.
    const parts = lvmNameOf({ name, uuid: 'LVM-' });
    if (!parts || !LAYERS.includes(parts.layer)) return false;
    return fitsGroup(parts.volumeGroup) && fitsVolume(parts.logicalVolume);
  };
}

/** An item can be ambiguous: vg0/x86 may be a volume, or a name with the byte 0x86. */
function interpretationsOf(item: string): Glob[] {
  const name = item.replace(BY_NAME, '');
  const interpretations = /\/(?![x*?[])/.test(name) ? [] : [parseGlob(name)];
  const path = tokensOf(item.replace(/^\/dev\//, ''));
  const slash = path.indexOf('/');
  const group = path.slice(0, slash).join('');
  const isOtherFolder = item.startsWith('/') && OTHER_FOLDERS.includes(group);
  if (name === item && slash > 0 && slash === path.lastIndexOf('/') && !isOtherFolder) {
    interpretations.push(volumeGlob(group, path.slice(slash + 1).join('')));
  }
  if (interpretations.length === 0) throw new NeverMatches(NOT_A_NAME);
  return interpretations;
}

/** Throws where the text is malformed. */
export function parsePattern(text: string, braces: BraceExpander = new BraceExpander()): Pattern {
  let problem: string | undefined;
  const attempt = <Item>(read: () => Item[]): Item[] => {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof NeverMatches)) throw error;
      problem ??= error.message;
      return [];
    }
  };
  // A device's own name may have commas and braces.
  const globs = attempt(() => [parseGlob(text.replace(BY_NAME, ''))]);
  const items = attempt(() => braces.expand(text));
  const interpretations = items.flatMap((item) => attempt(() => interpretationsOf(item)));
  const all = items[0] === text && interpretations.length > 0 ? interpretations : [...globs, ...interpretations];
  return { matches: all.length === 1 ? all[0]! : (name) => all.some((glob) => glob(name)), problem };
}
