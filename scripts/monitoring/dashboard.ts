import * as common from '@grafana/grafana-foundation-sdk/common';
import * as grafana from '@grafana/grafana-foundation-sdk/dashboard';
import { DEFAULT_WARNING } from '../../src/reports/check/limits.js';
import {
  ANSWERING_HOSTS,
  BUSIEST_BUCKETS,
  BUSIEST_HISTOGRAM,
  countAt,
  findingsAt,
  highest,
  HOSTS,
  lowest,
  meanWait,
  ofDevices,
  ofHosts,
  PERCENTILE_99,
  rate,
} from './dashboard-queries.js';
import { countTile, DATA_SOURCE, fullnessGraph, graph, latencyHeatmap, list, tile, type Series } from './panels.js';
import { DATA_PERCENT, JOB, METADATA_PERCENT, SNAPSHOT_PERCENT, VDO_PERCENT } from './promql.js';

type Panel = Parameters<grafana.DashboardBuilder['withPanel']>[0];

const NAME = '{{instance}} {{instname}}';
const REGION = '{{instance}} {{device_name}} region {{region}}';
const NEEDS_REGION = 'Only devices with a statistics region. The 20 highest at each moment.';

function devices(expression: string, legend = NAME): Series {
  return [highest(ofDevices(expression)), legend];
}

function readsAndWrites(expression: (direction: 'read' | 'write') => string): Series[] {
  return (['read', 'write'] as const).map((direction) => devices(expression(direction), `${NAME} ${direction}`));
}

function troublePanels(): Panel[] {
  const findings = (['critical', 'warning', 'unknown'] as const).map(findingsAt).join(' or ');
  return [
    countTile('Critical', countAt('critical'), 'red'),
    countTile('Warnings', countAt('warning'), 'orange'),
    countTile('Gaps in the data', countAt('unknown'), 'purple'),
    tile('Hosts that answer', [ANSWERING_HOSTS, 'Hosts']),
    list('Findings', findings, { level: 'Level', finding: 'Finding', instance: 'Host', instname: 'Name' })
      .description(
        'As of the last scrape, for all devices. "pcp dmstats check" on the host has the cause and a command.',
      )
      .noValue('-'),
  ];
}

function spacePanels(): Panel[] {
  return [
    fullnessGraph('Pool data', DEFAULT_WARNING.data, devices(DATA_PERCENT)),
    fullnessGraph('Pool metadata', DEFAULT_WARNING.metadata, devices(METADATA_PERCENT)),
    graph('Pool overcommit', 'suffix:×', devices('dmthin_pool_overcommit')).description(
      "The size of a pool's volumes over its data space.",
    ),
    graph('Free in volume groups', 'bytes', [lowest(ofHosts('dmlvm_vg_free_bytes')), NAME]).description(
      'The 20 with the least.',
    ),
    fullnessGraph('Snapshots', DEFAULT_WARNING.snapshot, devices(SNAPSHOT_PERCENT)),
    fullnessGraph('VDO volumes', DEFAULT_WARNING.vdo, devices(VDO_PERCENT)),
  ];
}

function ioPanels(): Panel[] {
  const uncounted = ofDevices('dmdevice_size_bytes unless on (instance, instname) dmstats_coverage >= 1');
  const graphs = [
    graph('Requests', 'iops', ...readsAndWrites((direction) => rate(`dmstats_${direction}`))),
    // pmproxy passes values on in PCP's units, which here are Kbytes whatever the name says.
    graph('Throughput', 'binBps', ...readsAndWrites((direction) => `1024 * ${rate(`dmstats_${direction}_bytes`)}`)),
    graph('Mean wait', 's', ...readsAndWrites(meanWait)),
    graph('Requests in flight', 'short', devices('dmstats_in_progress')),
  ];
  return [
    ...graphs.map((panel) => panel.description(NEEDS_REGION)),
    graph('99th percentile', 's', devices(PERCENTILE_99, REGION)).description(
      'Estimated within a bin. A line at the highest bound of its region means that much or more.',
    ),
    list('Not wholly counted', `group by (instance, instname) (${uncounted})`, { instance: 'Host', instname: 'Device' })
      .description('Regions cover only a part of these devices, or none, so the graphs lack some or all of their I/O.')
      .span(8)
      .height(8),
  ];
}

function latencyPanels(): Panel[] {
  return [
    tile('Region in the heatmap', [ofDevices(BUSIEST_HISTOGRAM), REGION])
      .description('The one with the most requests in the time range. Choose a device to see another.')
      .textMode(common.BigValueTextMode.Name)
      .noValue('No region has a histogram')
      .span(24),
    latencyHeatmap('Latency', ofDevices(BUSIEST_BUCKETS)).description('Reads and writes a second in each bin.'),
  ];
}

function labelVariable(name: string, title: string, selector: string, label: string): grafana.QueryVariableBuilder {
  return new grafana.QueryVariableBuilder(name)
    .label(title)
    .datasource(DATA_SOURCE)
    .query(`label_values(${selector}, ${label})`)
    .refresh(grafana.VariableRefresh.OnTimeRangeChanged)
    .sort(grafana.VariableSort.AlphabeticalAsc)
    .multi(true)
    .includeAll(true)
    .allValue('.*')
    .current({ text: 'All', value: '$__all' });
}

export function dashboardFile(): string {
  const builder = new grafana.DashboardBuilder('Device-mapper and LVM')
    .uid('pcp-dmstats')
    .description('Trouble, space and I/O from the pcp-dmstats agent, through pmproxy and Prometheus.')
    .tags(['pcp', 'storage'])
    .time({ from: 'now-6h', to: 'now' })
    .refresh('1m')
    .tooltip(grafana.DashboardCursorSync.Crosshair)
    .withVariable(new grafana.DatasourceVariableBuilder('datasource').label('Prometheus').type('prometheus'))
    // From up, which a host that is down has too.
    .withVariable(labelVariable('host', 'Host', `up{${JOB}}`, 'instance'))
    .withVariable(labelVariable('device', 'Device', `dmdevice_suspended_seconds{${HOSTS}}`, 'device_name'));
  const rows = { Trouble: troublePanels(), Space: spacePanels(), 'I/O': ioPanels(), Latency: latencyPanels() };
  for (const [title, panels] of Object.entries(rows)) {
    builder.withRow(new grafana.RowBuilder(title));
    for (const panel of panels) builder.withPanel(panel);
  }
  const dashboard = builder.build();
  dashboard.panels?.forEach((panel, index) => (panel.id = index + 1));
  return `${JSON.stringify(dashboard, null, 2)}\n`;
}
