import { writecaches, type Writecache } from '../../../devmapper/targets/writecache.js';
import { family, fixed, gauge, type Family } from '../../../pmda/index.js';
import { percent } from './quantities.js';
import { deviceIndom, rowsOf } from './reading.js';

export const writecacheFamily: Family = family<Writecache>({
  name: 'dmwritecache',
  cluster: 76,
  read: rowsOf(writecaches),
  indom: deviceIndom(76, 'Devices cached by dm-writecache', 'Named by the device that users write to.'),
  metrics: {
    'dmwritecache.used_bytes': gauge(0, 'byte', 'Cache space in use', (cache) => cache.usedBytes, {
      details: 'Data that has yet to reach the slow device, or is on its way.',
    }),
    'dmwritecache.total_bytes': fixed(1, 'byte', 'Cache space of each cache', (cache) => cache.totalBytes, {
      details: 'The fast device, less its metadata.',
    }),
    'dmwritecache.percent': gauge(
      2,
      'none',
      'Percent of the cache space in use',
      (cache) => percent(cache.usedBytes, cache.totalBytes),
      {
        type: 'double',
        details: 'From 0 to 100. By default the kernel starts to write back at 50.',
      },
    ),
    'dmwritecache.writeback_bytes': gauge(3, 'byte', 'Data being written back', (cache) => cache.writebackBytes, {
      details: 'The part of the used space that is on its way to the slow device.',
    }),
    'dmwritecache.failed': gauge(
      4,
      'none',
      'Whether each cache has met an I/O error',
      (cache) => Number(cache.hasFailed),
      {
        type: 'u32',
        details: '1 or 0. After an error it takes no more writes.',
      },
    ),
  },
});
