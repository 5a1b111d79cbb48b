import { integrities, type Integrity } from '../../../devmapper/targets/integrity.js';
import { family, gauge, type Family } from '../../../pmda/index.js';
import { deviceIndom, rowsOf } from './reading.js';

export const integrityFamily: Family = family<Integrity>({
  name: 'dmintegrity',
  cluster: 88,
  read: rowsOf(integrities),
  indom: deviceIndom(
    88,
    'Devices checked by dm-integrity',
    'Under an LVM raid each leg is one, as in vg-lv_rimage_0. Under LUKS2 it is NAME_dif.',
  ),
  metrics: {
    'dmintegrity.mismatches': gauge(0, 'count', 'Checksums that did not match', (integrity) => integrity.mismatches, {
      details:
        'Since the table was loaded. A bad block counts each time that it is read. Under LUKS2 the crypt target checks the data and counts no failures, so there is no value.',
    }),
  },
});
