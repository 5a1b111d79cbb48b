import { writecaches, type Writecache, type WritecacheStatistics } from '../../../devmapper/targets/writecache.js';
import { counter, family, fixed, gauge, type Family, type Metric } from '../../../pmda/index.js';
import { percent } from './quantities.js';
import { deviceIndom, rowsOf } from './reading.js';

function statistic(
  item: number,
  help: string,
  details: string,
  value: (statistics: WritecacheStatistics) => bigint,
): Metric<Writecache> {
  return counter(item, 'count', help, ({ status: { statistics } }) => statistics && value(statistics), {
    details: `${details} It has no value before Linux 5.15.`,
  });
}

export const writecacheFamily: Family = family<Writecache>({
  name: 'dmwritecache',
  cluster: 76,
  read: rowsOf(writecaches),
  indom: deviceIndom(76, 'Devices cached by dm-writecache', 'Named by the device that users write to.'),
  metrics: {
    'dmwritecache.used_bytes': gauge(0, 'byte', 'Cache space in use', ({ status }) => status.usedBytes, {
      details: 'Data that has yet to reach the slow device, or is on its way.',
    }),
    'dmwritecache.total_bytes': fixed(1, 'byte', 'Cache space of each cache', ({ status }) => status.totalBytes, {
      details: 'The fast device, less its metadata.',
    }),
    'dmwritecache.percent': gauge(
      2,
      'none',
      'Percent of the cache space in use',
      ({ status }) => percent(status.usedBytes, status.totalBytes),
      {
        type: 'double',
        details: 'From 0 to 100. By default the kernel starts to write back at 50.',
      },
    ),
    'dmwritecache.writeback_bytes': gauge(3, 'byte', 'Data being written back', ({ status }) => status.writebackBytes, {
      details: 'The part of the used space that is on its way to the slow device.',
    }),
    'dmwritecache.failed': gauge(
      4,
      'none',
      'Whether each cache has met an I/O error',
      ({ status }) => Number(status.state === 'failed'),
      {
        type: 'u32',
        details: '1 or 0. After an error it takes no more writes.',
      },
    ),
    'dmwritecache.block_size': gauge(5, 'byte', 'Size of a cache block', ({ status }) => status.blockBytes, {
      type: 'u32',
      details: 'The unit in which reads, writes and discards are counted.',
    }),
    'dmwritecache.reads': statistic(6, 'Blocks read', 'From the cache or from the slow device.', (all) => all.reads),
    'dmwritecache.read_hits': statistic(
      7,
      'Blocks read from the cache',
      'A read never puts a block there.',
      (all) => all.readHits,
    ),
    'dmwritecache.writes': statistic(8, 'Blocks written', 'To the cache or to the slow device.', (all) => all.writes),
    'dmwritecache.write_hits': statistic(
      9,
      'Blocks written that the cache already held',
      'Whether committed or not.',
      (all) => all.uncommittedWriteHits + all.committedWriteHits,
    ),
    'dmwritecache.write_hits_committed': statistic(
      10,
      'Write hits on a committed block',
      'The part of write_hits whose older data was already safe in the cache.',
      (all) => all.committedWriteHits,
    ),
    'dmwritecache.writes_around': statistic(
      11,
      'Blocks written straight to the slow device',
      'As when the cache is full or is being emptied.',
      (all) => all.writesAround,
    ),
    'dmwritecache.writes_allocated': statistic(
      12,
      'Blocks written to a new place in the cache',
      'Each takes up free space.',
      (all) => all.writesAllocated,
    ),
    'dmwritecache.writes_blocked': statistic(
      13,
      'Times that a write waited for a free block',
      'It rises when writeback cannot keep up.',
      (all) => all.writesBlocked,
    ),
    'dmwritecache.flushes': statistic(14, 'Flush requests', 'Each commits what the cache holds.', (all) => all.flushes),
    'dmwritecache.discards': statistic(
      15,
      'Blocks discarded',
      'Whether the cache held them or not.',
      (all) => all.discards,
    ),
  },
});
