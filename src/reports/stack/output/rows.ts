import { isoTime, SECOND } from '../../output/clock.js';
import type { Field } from '../../output/records.js';
import { waitOf } from '../intervals/activity.js';
import type { Layer } from '../layers/layers.js';
import type { Flow } from '../read/snapshot.js';
import type { View } from '../view.js';

export const ROW_KEYS: readonly string[] = [
  ...['time', 'seconds', 'device', 'kind', 'below', 'mount_points', 'state', 'iops', 'reads_per_s', 'writes_per_s'],
  ...['kib_per_s', 'in_flight', 'await_ms', 'read_await_ms', 'write_await_ms', 'added_ms', 'estimate', 'caveats'],
  ...['p99_lower_ns', 'p99_upper_ns', 'p99_complete', 'findings', 'stands_out'],
];

function rounded(value: number | undefined): number | undefined {
  return value === undefined ? undefined : Math.round(value * 1e6) / 1e6;
}

function meanWait(flow: Flow | undefined): number | undefined {
  return flow?.requests ? rounded(waitOf(flow)) : undefined;
}

function fieldsOf(view: View, layer: Layer, seconds: number): Field[] {
  const { device, activity, total, added, p99 } = layer;
  const { verdict, general } = view;
  const work = typeof activity.work === 'object' ? activity.work : undefined;
  const rate = (amount: number | undefined): number | undefined => rounded(amount && amount / seconds);
  const isOfDevice = (group: string | undefined): boolean =>
    group === undefined || device.name.startsWith(`${group.replaceAll('-', '--')}-`);
  const findings = [...layer.findings, ...general.filter(({ group }) => isOfDevice(group))];
  return [
    ...[device.name, device.kind, device.below, device.mountPoints, layer.state],
    ...[total?.requests, work?.reads.requests, work?.writes.requests, total?.kib].map(rate),
    activity.inFlight,
    ...[total, work?.reads, work?.writes].map(meanWait),
    ...[rounded(added.ms), added.ms === undefined ? undefined : added.caveats.length > 0, added.caveats],
    ...[p99?.lowerNs, p99?.upperNs === Infinity ? undefined : p99?.upperNs, p99 && layer.isP99Complete],
    [...new Set(findings.map(({ kind }) => kind))],
    (verdict.kind === 'slow' || verdict.kind === 'blocked') && verdict.layer === layer,
  ];
}

/** One row for each device, in the order of the tree. */
export function rowsOf(view: View): Field[][] {
  const layers = new Set<Layer>();
  const visit = (layer: Layer): void => {
    if (layers.has(layer)) return;
    layers.add(layer);
    for (const lower of layer.device.below) visit(view.layers.get(lower)!);
  };
  view.shown.forEach(visit);
  const [time, seconds] = [isoTime(view.to), (view.to - view.from) / SECOND];
  return [...layers].map((layer) => [time, seconds, ...fieldsOf(view, layer, seconds)]);
}
