import { REQUEST_BASED_METRIC, REQUEST_BASED_REMEDY, whyNoBins } from '../../text/request-based.js';
import { warning, type Finding } from '../finding.js';
import { fetchNumbers } from '../../pcp/pminfo.js';

export async function checkRequestBased(): Promise<Finding[]> {
  const { values } = await fetchNumbers(REQUEST_BASED_METRIC);
  const names = [...values].flatMap(([name, value]) => (value === 1 ? [name] : []));
  if (names.length === 0) return [];
  const text = `${whyNoBins(names)}; reads_time and writes_time have values only for a whole device`;
  return [warning(`${text}; ${REQUEST_BASED_REMEDY}`)];
}
