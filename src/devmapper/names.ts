const PLAIN = /^[\x21-\x7e]*$/;
const INVISIBLE = /[\p{C}\p{Z}]/u;
const utf8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

function characterAt(bytes: string, at: number): [character: string, length: number] | undefined {
  const lead = bytes.charCodeAt(at);
  const length = lead < 0x80 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
  try {
    return [utf8.decode(Buffer.from(bytes.slice(at, at + length), 'latin1')), length];
  } catch {
    return undefined;
  }
}

/**
 * The kernel's bytes as one printable word. A space, a control character or a byte that is not UTF-8 becomes /xNN.
 * No device's name has a slash, so two devices never get the same word.
 */
export function printable(bytes: string): string {
  if (PLAIN.test(bytes)) return bytes;
  let word = '';
  for (let at = 0; at < bytes.length;) {
    const [character, length] = characterAt(bytes, at) ?? [' ', 1];
    const isVisible = !INVISIBLE.test(character);
    word += isVisible ? character : `/x${bytes.charCodeAt(at).toString(16).padStart(2, '0')}`;
    at += isVisible ? length : 1;
  }
  return word;
}

export interface LvmName {
  readonly volumeGroup: string;
  readonly logicalVolume: string;
  /** The part of a volume that the device is, such as "tpool" or "cow". */
  readonly layer: string | undefined;
}

/** LVM joins the parts with hyphens, and doubles the hyphens within them. */
export function lvmNameOf({ name, uuid }: { name: string; uuid: string }): LvmName | undefined {
  if (!uuid.startsWith('LVM-')) return undefined;
  const [volumeGroup, logicalVolume, layer] =
    name.match(/(?:--|[^-])+/g)?.map((part) => part.replaceAll('--', '-')) ?? [];
  return volumeGroup && logicalVolume ? { volumeGroup, logicalVolume, layer } : undefined;
}
