import { counter, gauge, text } from '../../../../pmda/index.js';
import {
  counters,
  gauges,
  gaugesDeclaredAsCounters,
  NOT_A_COUNTER,
  statistic,
  textStatistic,
  type Metrics,
} from './values.js';

const ONLY_VDO_6 = 'Only VDO 6 reports it.';
const WHOLE_DRIVER = "It is the whole driver's, so do not add it up over volumes.";
const LIFETIME = 'Kept on disk, so it covers the whole life of the volume.';

// prettier-ignore
export const stateMetrics: Metrics = {
  ...counters([
    [96, 'complete_recoveries', 'Recoveries after an unclean stop', LIFETIME],
    [135, 'readonly_recoveries', 'Rebuilds out of read-only mode', LIFETIME],
    [104, 'errors.no_space_error_count', 'Requests that failed for lack of physical space', 'Discard data, or grow the storage.'],
    [105, 'errors.readonly_error_count', 'Requests that failed because the volume is read-only', 'It stays so until it is rebuilt.'],
    [106, 'flush_out', 'Flushes passed on to storage', 'Those that users of the volume asked for.'],
  ]),
  ...gauges([
    [98, 'curr_vios_in_progress', 'Requests now being worked on', "A VIO is VDO's record of a request for one block.", statistic('current_vios_in_progress')],
    [121, 'maxvios', 'Most requests worked on at once', 'The peak of vdo.dev.curr_vios_in_progress since the volume started.'],
    [124, 'memory_usage.peak.bio_count', 'Most bios allocated at once', `${WHOLE_DRIVER} ${ONLY_VDO_6}`],
  ]),
  ...gaugesDeclaredAsCounters([
    [107, 'in_recovery_mode', 'Whether each volume is recovering', '1 while it is, otherwise 0.'],
    [108, 'instance', "Number of each volume in the kernel's log", 'The N of vdoN, which also names its threads.'],
    [122, 'memory_usage.bios_used', 'Bios now allocated', `${WHOLE_DRIVER} ${ONLY_VDO_6}`],
  ]),
  'vdo.dev.memory_usage.bytes_used': counter(123, 'byte', 'Memory that VDO holds', statistic('memory_usage_bytes_used'), {
    details: WHOLE_DRIVER + NOT_A_COUNTER,
  }),
  'vdo.dev.memory_usage.peak.bytes_used': gauge(125, 'byte', 'Most memory that VDO has held', statistic('memory_usage_peak_bytes_used'), {
    details: WHOLE_DRIVER,
  }),
  'vdo.dev.mode': text(126, 'Mode of each volume', textStatistic('mode'), {
    units: 'count',
    details: 'normal, recovering after an unclean stop, or read-only after an error in its metadata.',
  }),
  'vdo.dev.recovery_percentage': gauge(136, 'none', 'Percent of the slabs that need no recovery', statistic('recovery_percentage'), {
    type: 'float',
    details: 'It rises during a recovery, and is 100 in a sound volume.',
  }),
  'vdo.dev.write_policy': text(144, 'When a write is answered', textStatistic('write_policy'), {
    semantics: 'discrete',
    details: `With sync, once it is stable; with async or async-unsafe, before. ${ONLY_VDO_6}`,
  }),
};
