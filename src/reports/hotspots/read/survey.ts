import { listed } from '../../output/format.js';
import { coverageOf } from '../../output/empty-report.js';
import type { Sample } from '../../source/sample.js';
import type { Sampling } from '../../source/sampling.js';
import type { Source } from '../../source/source.js';
import { AreaCounts, type AreaPlan } from '../count/areas.js';
import { parentOf } from '../count/cover.js';
import { FileCounts } from '../count/files.js';
import type { Filter } from '../filter.js';
import { rankDevices, rankFiles, type Findings } from '../findings.js';
import { PARTS } from '../measures.js';
import { hasCounts, Instances, LEAVES, type Reading } from './instances.js';
import { noAreas, RECORD, fetchErrorOf, remedyFor } from './remedies.js';

const [AREA, GROUP] = ['dmstats.area', 'dmstats.group'];

export interface Plan extends AreaPlan, Filter {
  readonly sampling: Sampling;
  /** The most intervals to read. */
  readonly intervals: number;
}

function devicesOfGroups(source: Source, time: number): Map<string, string> {
  const devices = new Map<string, string>();
  for (const text of source.instanceLabels(`${GROUP}.read`, time)) {
    const { group, device_name: device } = JSON.parse(text || '{}') as Record<string, unknown>;
    if (typeof group === 'string' && typeof device === 'string') devices.set(group, device);
  }
  return devices;
}

/** Reads a source's areas and groups into their totals. */
export class Survey {
  private readonly areas: AreaCounts;
  private readonly files: FileCounts;
  /** What the reader should know of the source as a whole. */
  private readonly problems: string[] = [];
  private readonly metrics: string[] = [];
  private readonly areaInstances: Instances | undefined;
  private readonly groupInstances: Instances | undefined;
  /** The names that a filter could choose from. */
  private readonly candidates = new Set<string>();
  private readonly seenNames = new WeakSet<readonly string[]>();
  private readonly intervals = { areas: 0, groups: 0 };

  constructor(
    private readonly source: Source,
    private readonly plan: Plan,
  ) {
    this.areas = new AreaCounts(plan);
    this.files = new FileCounts(plan.matches, (time) => devicesOfGroups(source, time));
    const counters = [...new Set([...PARTS.requests, ...PARTS[plan.measure]])].map((counter) => LEAVES[counter]!);
    if (plan.subject !== 'group') this.areaInstances = this.follow(AREA, [...counters, 'start', 'length'], parentOf);
    if ((plan.subject ?? 'group') === 'group') this.groupInstances = this.follow(GROUP, counters, (name) => name);
    if (this.metrics.length > 0) return;
    if (source.isArchive) throw new Error(noAreas(source, plan.subject === 'group'));
    source.require(
      [`${plan.subject === 'group' ? GROUP : AREA}.read`],
      'it comes from the dm agent, so run "pcp dmstats doctor"',
    );
  }

  /** What has been read so far. Undefined while there is nothing to rank. */
  findings(): Findings | undefined {
    const { measure, subject, asked } = this.plan;
    const devices = rankDevices(this.areas.allTotals, measure, this.areaInstances?.latest.time ?? NaN);
    const files = rankFiles(this.files, measure, this.groupInstances?.latest.time ?? NaN);
    if (devices.length === 0 && !files) return undefined;
    const lacksRanges = devices.length === 0 && !subject && !asked && this.notes.length === 0;
    const notes = lacksRanges ? [noAreas(this.source, false)] : this.notes;
    return { host: this.source.hostname, measure, devices, files, notes };
  }

  private get notes(): string[] {
    const withoutExtent = [...this.areas.withoutExtent];
    if (withoutExtent.length === 0) return this.problems;
    const remedy = this.source.isArchive ? `: record ${AREA}.start and ${AREA}.length with each sample` : '';
    return [
      ...this.problems,
      `${listed(withoutExtent)} went uncounted while the places of the areas were unknown${remedy}`,
    ];
  }

  /** `onWatching` is called once a live host has shown something to watch. */
  async read(onWatching: () => void): Promise<void> {
    const { source, plan } = this;
    let isFirst = !source.isArchive;
    // Checked first, because a fetch in which every metric fails would give only PCP's error, without a remedy.
    const fetchError = this.areaInstances && fetchErrorOf(source, `${AREA}.read`);
    if (fetchError && !this.groupInstances) throw new Error(fetchError);
    for await (const samples of source.samples(this.metrics, plan.sampling)) {
      for (const sample of samples) if (!this.add(sample)) return;
      if (!isFirst) continue;
      isFirst = false;
      if (!this.hasMatch()) throw new Error(fetchError ?? this.whyEmpty());
      if (fetchError) this.problems.push(fetchError);
      onWatching();
    }
  }

  whyEmpty(): string {
    const { source, plan, candidates } = this;
    if (candidates.size === 0) return noAreas(source, plan.subject === 'group');
    if (!this.hasMatch())
      return `${plan.asked} matches none of ${listed(candidates)}; for another, ${remedyFor(plan.subject === 'group')}`;
    return this.notes.at(-1) ?? `an interval needs two samples of the same areas in a row${coverageOf(source)}`;
  }

  private hasMatch(): boolean {
    return this.files.files.length > 0 || [...this.candidates].some(this.plan.matches);
  }

  private follow(prefix: string, needed: readonly string[], ownerOf: (name: string) => string): Instances | undefined {
    const { source, metrics } = this;
    if (!source.has(`${prefix}.read`)) return undefined;
    const named = (leaf: string): string => `${prefix}.${leaf}`;
    // Ranges can be ranked without the groups.
    if (metrics.length > 0 && !needed.map(named).every((metric) => source.has(metric))) {
      this.problems.push(`no files are ranked, because some of ${prefix}.* were not recorded: ${RECORD}`);
      return undefined;
    }
    source.require(needed.map(named), RECORD);
    const positions = LEAVES.map(named).map((metric) => (source.has(metric) ? metrics.push(metric) - 1 : -1));
    const instances = new Instances(positions, ownerOf);
    const extentMetrics = ['start', 'length'].map(named);
    const isLate = source.start > source.bounds[0] && extentMetrics.every((metric) => source.has(metric));
    const earlier = isLate ? source.sampleAt(extentMetrics, source.start) : undefined;
    if (earlier) instances.seedExtents(earlier);
    return instances;
  }

  /** Returns whether more samples are wanted. */
  private add(sample: Sample): boolean {
    const { areaInstances, groupInstances, intervals, plan } = this;
    if (areaInstances && intervals.areas < plan.intervals) {
      const interval = areaInstances.add(sample);
      if (areaInstances.latest.time === sample.time) this.noteAreas(areaInstances.latest);
      if (interval) this.areas.add(interval);
      if (interval) intervals.areas++;
    }
    if (groupInstances && intervals.groups < plan.intervals) {
      const interval = groupInstances.add(sample);
      const { latest } = groupInstances;
      this.files.noteNames(latest);
      latest.names.forEach((name, instance) => hasCounts(latest, instance) && this.candidates.add(name));
      if (interval) this.files.add(interval);
      if (interval) intervals.groups++;
    }
    const counts = Object.values(intervals).filter((count) => count > 0);
    return counts.length === 0 || Math.min(...counts) < plan.intervals;
  }

  private noteAreas(reading: Reading): void {
    if (this.seenNames.has(reading.names)) return;
    const subjects = new Set<string>();
    reading.names.forEach((name, instance) => {
      if (!hasCounts(reading, instance)) return;
      const subject = this.areas.subjectOf(name);
      if (subjects.has(subject)) this.candidates.add(subject);
      subjects.add(subject);
    });
    if (subjects.size > 0) this.seenNames.add(reading.names);
  }
}
