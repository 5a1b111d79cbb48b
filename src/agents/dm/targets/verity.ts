import { verities, type Verity } from '../../../devmapper/targets/verity.js';
import { family, gauge, type Family } from '../../../pmda/index.js';
import { deviceIndom, rowsOf } from './reading.js';

export const verityFamily: Family = family<Verity>({
  name: 'dmverity',
  cluster: 87,
  read: rowsOf(verities),
  indom: deviceIndom(87, 'Devices verified by dm-verity', 'Named by the device that users read.'),
  metrics: {
    'dmverity.corrupt': gauge(
      0,
      'none',
      'Whether a block has failed its hash',
      ({ status }) => Number(status.state === 'corrupt'),
      {
        type: 'u32',
        details:
          '1 or 0. The kernel checks a block only when it is read, and stays at 1 until the device is opened again.',
      },
    ),
  },
});
