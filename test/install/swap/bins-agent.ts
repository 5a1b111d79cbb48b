import { family, gauge, type Agent } from '../../../src/pmda/index.js';

/** The count of bins, with its second name given as the first release gave it, or as it is given now. */
export function binsAgent(kind: 'aliases' | 'liveAliases'): Agent {
  const bins = gauge(1, 'none', 'Bins', () => 4, { [kind]: ['dmstats.histogram.hist.bins'] });
  return {
    name: 'dm',
    domain: 129,
    families: [family({ cluster: 4, metrics: { 'dmstats.histogram.hist_bins': bins } })],
  };
}
