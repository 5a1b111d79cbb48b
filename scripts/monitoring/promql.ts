/** The name of the job in config/prometheus.yml. */
export const JOB = 'job="dmstats"';

const SELECTOR = /\b(up|(?:dm[a-z]+|vdo)_\w+)\b(?:\{([^}]*)\})?/g;

/** Adds label matchers to every metric in an expression. */
export function scoped(expression: string, matchers: string): string {
  return expression.replace(
    SELECTOR,
    (_, name: string, own?: string) => `${name}{${matchers}${own ? `, ${own}` : ''}}`,
  );
}

// By blocks, which the stock agent has too.
export const DATA_PERCENT = '100 * dmthin_pool_data_used / dmthin_pool_data_total';
export const METADATA_PERCENT = '100 * dmthin_pool_metadata_used / dmthin_pool_metadata_total';
export const SNAPSHOT_PERCENT = '100 * dmsnapshot_used_bytes / dmsnapshot_total_bytes';
export const VDO_PERCENT = '100 * vdo_dev_used / vdo_dev_capacity';

/** Has a value even on a host with no device, and none from the stock agent or one that is too old. */
export const AGENT_ANSWERS = 'dmstats_agent_readings{instname="dmdevice"}';
