import { family, PcpError, type Family, type ReportFault, type Request } from '../../../pmda/index.js';
import { placement, thirteenCounters } from './counters.js';
import { placeLabels } from './labels.js';
import { readLedger, Serial } from './reading.js';
import type { Series } from './series.js';
import { areasOf, areaTotals, MAX_AREAS } from './shapes.js';

async function readAreas(request: Request, report: ReportFault): Promise<readonly Series[]> {
  const ledger = await readLedger(request, report);
  const areas = ledger.read.reduce((sum, counts) => sum + areasOf(counts), 0);
  if (areas > MAX_AREAS) {
    throw new PcpError('PM_ERR_TOOBIG', `${areas} areas are more than the ${MAX_AREAS} that can be shown one by one`);
  }
  return ledger.rows(areaTotals);
}

export const areaStats: Family = family({
  name: 'dmstats.area',
  cluster: Serial.areas,
  read: readAreas,
  indom: {
    serial: Serial.areas,
    help: 'Areas of statistics regions',
    details: `Named DEVICE:REGION:AREA. With more than ${MAX_AREAS} areas on the host, their metrics give PM_ERR_TOOBIG.`,
    name: (area) => area.name,
    labels: placeLabels,
  },
  metrics: { ...thirteenCounters('dmstats.area', 'area'), ...placement('dmstats.area', 'area') },
});
