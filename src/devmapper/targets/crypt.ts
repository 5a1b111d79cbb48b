import type { Device } from '../devices.js';
import { ParseError } from '../faults.js';
import type { TargetKind } from './read/reader.js';
import { parseTargetList } from './read/tables.js';

export interface CryptTable {
  readonly cipher: string;
  readonly keyBits: number;
  readonly keyLocation: string;
  /** MAJOR:MINOR of the device that holds the ciphertext. */
  readonly backing: string;
  readonly offsetSectors: bigint;
  readonly sectorBytes: number;
  readonly flags: readonly string[];
}

export interface Crypt {
  readonly device: Device;
  /** Of the header, as the uuid tells it. */
  readonly type: string;
  readonly readOnly: boolean;
  /** Undefined while the device is being encrypted anew, and so has several crypt targets. */
  readonly table: CryptTable | undefined;
}

// The addon has put the key's place and size where the key was.
const TABLE = /^([!-~]+) (keyring|dm-crypt):(\d{1,6}) \d+ (\d+:\d+) (\d{1,19})(?: \d+( .*)?)?$/;

/** The kernel's options, in the order and the words of `cryptsetup status`. */
const FLAGS = [
  ['allow_discards', 'discards'],
  ['same_cpu_crypt'],
  ['submit_from_crypt_cpus'],
  ['no_read_workqueue'],
  ['no_write_workqueue'],
  ['high_priority'],
] as const;

/** The kernel's "capi:xts(aes)-plain64" is cryptsetup's "aes-xts-plain64". */
function cipherName(specification: string): string {
  const [, algorithm, iv] = /^capi:(.*\))(-[^()]*)$/.exec(specification) ?? [];
  if (algorithm === undefined) return specification;
  const cipher = /^authenc\(.*,(\w+\(\w+\))\)$/.exec(algorithm)?.[1] ?? algorithm;
  const [, mode, name] = /^(\w+)\((\w+)\)$/.exec(cipher) ?? [];
  return mode === undefined ? specification : `${name}-${mode}${iv}`;
}

export function parseCryptTable(parameters: string): CryptTable {
  const [, cipher, keyLocation, keyBytes, backing, offset, optionList = ''] = TABLE.exec(parameters) ?? [];
  // The table is kept out of the error message even though its key has been removed.
  if (cipher === undefined) throw new ParseError('table of a crypt target', '');
  const options = optionList.split(' ');
  return {
    cipher: cipherName(cipher),
    keyBits: Number(keyBytes) * 8,
    keyLocation: keyLocation!,
    backing: backing!,
    offsetSectors: BigInt(offset!),
    sectorBytes: Number(/ sector_size:(\d{1,5})( |$)/.exec(optionList)?.[1] ?? 512),
    flags: FLAGS.filter(([option]) => options.includes(option)).map(([option, word = option]) => word),
  };
}

export const crypts: TargetKind<Crypt> = {
  types: ['crypt'],
  commands: ['table'],
  parse: ([reply], { device }) => {
    const { readOnly, targets } = parseTargetList(reply!);
    const [target, another] = targets.filter(({ type }) => type === 'crypt');
    if (!target) return undefined;
    const type = /^CRYPT-([A-Z][A-Z0-9]*)-/.exec(device.uuid)?.[1] ?? 'n/a';
    return { device, type, readOnly, table: another ? undefined : parseCryptTable(target.parameters) };
  },
};
