import type { CachedReport } from '../../../../lvm/cache/report-cache.js';
import { family, gauge, text, type Family } from '../../../../pmda/index.js';
import { cachedReportFor } from '../reading.js';

function seconds(milliseconds: number | undefined): number | undefined {
  return milliseconds === undefined ? undefined : milliseconds / 1000;
}

export const reportFamily: Family = family<CachedReport<unknown>>({
  name: 'dmlvm.report',
  cluster: 84,
  read: cachedReportFor,
  metrics: {
    'dmlvm.report.age_seconds': gauge(0, 'sec', "Age of LVM's report", ({ ageMs }) => seconds(ageMs), {
      type: 'double',
      details:
        'Since the start of the run of lvm that the dmlvm metrics come from. At most 30; without a report, no value.',
    }),
    'dmlvm.report.silent_seconds': gauge(
      1,
      'sec',
      "How long LVM's report has been late, failing or incomplete",
      ({ isPresent, silentMs }) => (isPresent ? seconds(silentMs) : undefined),
      {
        type: 'double',
        details:
          'Above 0 without dmlvm.report.error, a new report is on its way: ask again. A host without lvm2 has no value.',
      },
    ),
    'dmlvm.report.error': text(2, "Why LVM's report is failing or incomplete", ({ error }) => error, {
      details: 'No value when all is well.',
    }),
  },
});
