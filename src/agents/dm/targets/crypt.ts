import { devicePathOf } from '../../../devmapper/block-devices.js';
import { sectorsOf } from '../../../devmapper/devices.js';
import { crypts, type Crypt } from '../../../devmapper/targets/crypt.js';
import { family, fixed, gauge, text, type Family } from '../../../pmda/index.js';
import { bytes, kilobytes } from './quantities.js';
import { deviceIndom, rowsOf } from './reading.js';

export const cryptFamily: Family = family<Crypt>({
  name: 'dmcrypt',
  cluster: 6,
  read: rowsOf(crypts),
  indom: deviceIndom(
    6,
    'Open encrypted devices',
    'One that is being encrypted anew has two ciphers, and shows only its type, size and mode.',
  ),
  metrics: {
    'dmcrypt.active': gauge(0, 'none', 'Whether each device is open', () => 1, {
      type: 'u32',
      details: 'Always 1, because a closed device has no instance.',
    }),
    'dmcrypt.type': text(1, 'Format of each device', (crypt) => crypt.type, {
      semantics: 'discrete',
      details: 'Such as LUKS1, LUKS2 or PLAIN; n/a for a device that cryptsetup did not open.',
    }),
    'dmcrypt.cipher': text(2, 'Cipher, mode and IV generator', ({ table }) => table?.cipher, {
      semantics: 'discrete',
      details: 'As cryptsetup spells it, such as aes-xts-plain64.',
    }),
    'dmcrypt.keysize': fixed(3, 'none', 'Size of the key in bits', ({ table }) => table?.keyBits, {
      type: 'u32',
      details: 'XTS splits its key in two, so 512 means AES-256.',
    }),
    'dmcrypt.key_location': text(4, 'Where the key was loaded from', ({ table }) => table?.keyLocation, {
      semantics: 'discrete',
      details: '"keyring" for the kernel\'s keyring, or "dm-crypt" for the table itself.',
    }),
    'dmcrypt.device': text(5, 'Device that holds the ciphertext', ({ table }) => table && devicePathOf(table.backing), {
      semantics: 'discrete',
      details: 'The path of the device directly below.',
    }),
    'dmcrypt.sector_size': fixed(6, 'byte', 'Unit of encryption', ({ table }) => table?.sectorBytes, {
      type: 'u32',
      details: 'From 512 to 4096.',
    }),
    'dmcrypt.offset': gauge(7, 'Kbyte', 'Where the ciphertext starts', ({ table }) => kilobytes(table?.offsetSectors), {
      details: 'The room for the header on the device below, rounded down.',
    }),
    'dmcrypt.offset_bytes': gauge(
      8,
      'byte',
      'Where the ciphertext starts, exactly',
      ({ table }) => bytes(table?.offsetSectors),
      {
        details: 'The room for the header on the device below.',
      },
    ),
    'dmcrypt.size': gauge(9, 'Kbyte', 'Size of each open device', ({ device }) => kilobytes(sectorsOf(device)), {
      details: 'The size that its users see, rounded down.',
    }),
    'dmcrypt.size_bytes': gauge(
      10,
      'byte',
      'Size of each open device, exactly',
      ({ device }) => bytes(sectorsOf(device)),
      {
        details: 'The size that its users see.',
      },
    ),
    'dmcrypt.mode': text(
      11,
      'Whether each device can be written',
      (crypt) => (crypt.readOnly ? 'readonly' : 'read/write'),
      {
        details: 'read/write or readonly.',
      },
    ),
    'dmcrypt.flags': text(12, 'Options of each device', ({ table }) => table?.flags.join(' '), {
      details: 'Words such as discards and no_read_workqueue, with spaces between. Empty without any.',
    }),
  },
});
