import { SECOND } from '../../output/clock.js';
import { leavesOf, LINUX_DISKS } from '../disk-metrics.js';
import { latestValues, type LatestValues } from '../latest-values.js';
import type { Layout, Sample } from '../sample.js';
import type { Source } from '../source.js';
import { exceedsLegs, type Traffic } from './array-legs.js';
import { CorrectedCounter } from './corrected-counter.js';

const DOUBLED = leavesOf(LINUX_DISKS, ['reads', 'readKb', 'writes', 'writeKb', 'readTime', 'writeTime']);
const [KIND, BELOW, LEVEL, TWICE] = ['dmdevice.kind', 'dmdevice.below', 'dmraid.level', 'dmraid.counted_twice'];
/** By this long after its start, a default archive has recorded each metric. */
const FIRST_RECORDS = 120 * SECOND;

/** The counters of an array or a leg, in the order of DOUBLED. */
interface Member {
  readonly name: string;
  readonly counters: readonly CorrectedCounter[];
}

interface RaidArray extends Member {
  readonly level: string;
  /** What the agent says, if it does. */
  readonly isSaidDoubled: boolean | undefined;
  legs: readonly Member[];
  isSeenDoubled: boolean;
}

function memberNamed(name: string): Member {
  return { name, counters: DOUBLED.map(() => new CorrectedCounter()) };
}

/** Halves disk.dm's counters of each array that the kernel counts twice. */
export class DoubleCounts {
  /** Of each of DOUBLED among the samples' metrics, or -1. */
  private readonly positions: readonly number[];
  private readonly moments: readonly LatestValues[];
  private layout: Layout | undefined;
  private arrays = new Map<string, RaidArray>();

  /** Call before the samples are read. */
  constructor(source: Source, metrics: readonly string[]) {
    this.positions = DOUBLED.map((leaf) => metrics.indexOf(`disk.dm.${leaf}`));
    const times = source.isArchive
      ? [Math.min(source.start + FIRST_RECORDS, source.finish), source.finish]
      : [source.start];
    const isNeeded = this.positions.some((position) => position >= 0) && source.has(KIND);
    this.moments = isNeeded ? times.map((time) => latestValues(source, [KIND, BELOW, LEVEL, TWICE], time)) : [];
  }

  correct(sample: Sample): void {
    const first = this.positions.find((position) => position >= 0);
    if (first === undefined || sample.names(first).length === 0) return;
    if (sample.layout !== this.layout) this.findArrays(sample.names(first));
    this.layout = sample.layout;
    for (const array of this.arrays.values()) {
      const [own, ...legs] = [array, ...array.legs].map((member) => this.trafficOf(member, sample));
      // After a reset the host may run another kernel.
      if (own!.reads.requests < 0 || own!.writes.requests < 0) array.isSeenDoubled = false;
      else array.isSeenDoubled ||= exceedsLegs(array.level, own!, legs);
      this.advance(array, sample, (array.isSaidDoubled ?? array.isSeenDoubled) ? 0.5 : 1);
      for (const leg of array.legs) this.advance(leg, sample, undefined);
    }
  }

  private valueOf({ name }: Member, counter: number, sample: Sample): number {
    const position = this.positions[counter]!;
    return position < 0 ? NaN : sample.value(position, sample.layout.indexOf(position, name));
  }

  private trafficOf(member: Member, sample: Sample): Traffic {
    const increase = (counter: number): number =>
      member.counters[counter]!.increaseTo(this.valueOf(member, counter, sample));
    return { reads: { requests: increase(0), kib: increase(1) }, writes: { requests: increase(2), kib: increase(3) } };
  }

  /** Without a share, the member is only followed. */
  private advance(member: Member, sample: Sample, share: number | undefined): void {
    member.counters.forEach((counter, index) => {
      const [value, position] = [this.valueOf(member, index, sample), this.positions[index]!];
      if (Number.isNaN(value)) return;
      const corrected = counter.advance(value, counter.increaseTo(value) * (share ?? 1));
      if (share !== undefined) sample.replace(position, sample.layout.indexOf(position, member.name), corrected);
    });
  }

  // LVM's names find the arrays that the dm agent's metrics do not have at either end of the window.
  private findArrays(names: readonly string[]): void {
    const images = new Map<string, string[]>();
    for (const name of names) {
      const [, volume] = /^(.+)_rimage_\d+$/.exec(name) ?? [];
      const array = volume && names.includes(`${volume}-real`) ? `${volume}-real` : volume;
      if (array) images.set(array, [...(images.get(array) ?? []), name]);
    }
    const before = this.arrays;
    this.arrays = new Map();
    for (const name of names) {
      const known = this.moments.filter((values) => values.text(KIND, name) === 'raid');
      const legs = images.get(name) ?? known.at(-1)?.text(BELOW, name)?.split(' ');
      if (!legs) continue;
      const said = new Set(known.flatMap((values) => values.number(TWICE, name) ?? []));
      const [level, isSaidDoubled] = [known.at(-1)?.text(LEVEL, name) ?? '', said.size === 1 ? said.has(1) : undefined];
      const array = before.get(name) ?? { ...memberNamed(name), level, isSaidDoubled, legs: [], isSeenDoubled: false };
      array.legs = legs.map((leg) => array.legs.find((member) => member.name === leg) ?? memberNamed(leg));
      this.arrays.set(name, array);
    }
  }
}
