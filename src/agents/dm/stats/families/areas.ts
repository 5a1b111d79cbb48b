import { PcpError, type Family, type ReportFault, type Request } from '../../../../pmda/index.js';
import { positionMetrics, counterMetrics } from './counters.js';
import { regionLabels } from './labels.js';
import { seriesFamily } from './recipes.js';
import { readHistory, Serial } from '../reading.js';
import type { Series } from '../history/series.js';
import { areasOf, areaTotals, MAX_AREAS } from '../history/layouts.js';

async function readAreas(request: Request, report: ReportFault): Promise<readonly Series[]> {
  const history = await readHistory(request, report);
  const areas = history.read.reduce((sum, counts) => sum + areasOf(counts), 0);
  if (areas > MAX_AREAS) {
    throw new PcpError('PM_ERR_TOOBIG', `${areas} areas are more than the ${MAX_AREAS} that can be shown one by one`);
  }
  return history.rows(areaTotals);
}

export const areaStats: Family = seriesFamily({
  name: 'dmstats.area',
  cluster: Serial.areas,
  read: readAreas,
  indom: {
    serial: Serial.areas,
    help: 'Areas of statistics regions',
    details: `Named DEVICE:REGION:AREA. With more than ${MAX_AREAS} areas on the host, their metrics give PM_ERR_TOOBIG.`,
    name: (area) => area.name,
    labels: regionLabels,
  },
  metrics: { ...counterMetrics('dmstats.area', 'area'), ...positionMetrics('dmstats.area', 'area') },
});
