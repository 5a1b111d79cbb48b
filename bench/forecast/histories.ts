import type { UsagePoint } from '../../src/reports/capacity/findings.js';
import { DAY } from '../../src/reports/capacity/forecast/history.js';

// Made-up pools whose future is known. Usage is a share of the size, and day 0 is that of the last sample.

type Curve = (day: number) => number;

const SIZE = 2 ** 40;
const FUTURE_DAYS = 60;
const FUTURE_STEP = 1 / 144;

class Random {
  /** The days between samples. */
  readonly step: number;

  constructor(private state: number) {
    this.step = this.pick([1, 5, 7, 10, 15, 30, 30, 60, 60]) / 1440;
  }

  between(low: number, high: number): number {
    this.state = (this.state + 0x9e3779b9) | 0;
    let bits = Math.imul(this.state ^ (this.state >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return low + ((high - low) * ((bits ^ (bits >>> 16)) >>> 0)) / 2 ** 32;
  }

  /** Each order of magnitude is as likely as another. */
  scale(low: number, high: number): number {
    return low * (high / low) ** this.between(0, 1);
  }

  pick<T>(choices: readonly T[]): T {
    return choices[Math.floor(this.between(0, choices.length))]!;
  }

  chance(share: number): boolean {
    return this.between(0, 1) < share;
  }

  normal(): number {
    return Math.sqrt(-2 * Math.log(1 - this.between(0, 1))) * Math.cos(this.between(0, 2 * Math.PI));
  }
}

const fraction = (value: number): number => value - Math.floor(value);
const clamp = (value: number): number => Math.min(1, Math.max(0, value));
const both =
  (one: Curve, other: Curve): Curve =>
  (day) =>
    one(day) + other(day);

function growth(random: Random, flatShare = 0.4): Curve {
  const rate = random.chance(flatShare) ? 0 : random.scale(0.001, 0.04);
  return (day) => rate * day;
}

function trims(random: Random, period: number, stop = Infinity, phase = random.between(0, period)): Curve {
  const depth = random.between(0.02, 0.4);
  const delays = Array.from({ length: 128 }, () => random.between(0, 0.07));
  const spread = random.pick([0, 0, 0.15]);
  const depths = delays.map(() => depth * (1 + random.between(-spread, spread)));
  const lateness = random.chance(0.3) ? 1 : 0;
  return (day) => {
    let round = Math.floor((Math.min(day, stop) + phase) / period);
    if (Math.min(day, stop) + phase - round * period < lateness * delays[round & 127]!) round--;
    const share = (day + phase) / period - round;
    return day < 0 && stop === Infinity ? depths[round & 127]! * share : depth * share;
  };
}

function peaks(random: Random, period: number): Curve {
  const [phase, rise] = [random.between(0, period), random.pick([1e-6, random.between(0.02, 0.2)])];
  // No method can know of a top that falls between two samples.
  const top = random.scale(1.1 * Math.max(random.step, FUTURE_STEP), 0.2);
  const fall = random.pick([1e-6, rise]);
  return (day) => {
    const time = fraction((day + phase) / period) * period;
    return clamp(Math.min(time / rise, (rise + top + fall - time) / fall));
  };
}

function cycle(random: Random): Curve {
  const [period, depth, phase] = [random.pick([1, 1, 2, 3, 7]), random.between(0.02, 0.4), random.between(0, 7)];
  const peak = peaks(random, period);
  const wave: Curve = (day) => (depth / 2) * Math.sin((2 * Math.PI * day) / period + phase);
  return random.pick([trims(random, period), trims(random, period), (day) => depth * peak(day), wave]);
}

function jump(random: Random, days: number, sign: number): Curve {
  const [size, end] = [sign * random.between(0.05, 0.5), -random.between(0.3, days - 1)];
  const length = random.chance(0.5) ? 1e-6 : random.scale(0.02, 2);
  return (day) => size * clamp((day - end) / length + 1);
}

function officeHours(random: Random): Curve {
  const [rate, phase, hours, workdays] = [
    random.scale(0.003, 0.06),
    random.between(0, 7),
    random.between(6, 12),
    random.pick([5, 5, 5, 6, 7]),
  ];
  return (day) => {
    const weekday = 7 * fraction((day + phase) / 7);
    const worked = Math.min(workdays, Math.floor(weekday) + clamp((24 * fraction(weekday)) / hours));
    return rate * (workdays * Math.floor((day + phase) / 7) + worked);
  };
}

const KINDS: Readonly<Record<string, (random: Random, days: number) => Curve>> = {
  'steady or flat': (random) => growth(random, 0.25),
  surge: (random) => {
    const [start, rate] = [-random.scale(0.15, 4), random.scale(0.04, 0.8)];
    return both(growth(random), (day) => rate * Math.max(0, day - start));
  },
  'trim stopped': (random, days) => {
    const period = random.pick([1, 1, 1, 2, 3, 7]);
    const lastTrim = period * random.between(1.2, Math.max(1.3, Math.min(6, days / period - 2)));
    return both(growth(random, 0.7), trims(random, period, 0.1 - lastTrim, lastTrim));
  },
  cycle: (random) => both(growth(random), cycle(random)),
  'peaks that touch the top': (random) => {
    const [peak, depth] = [peaks(random, random.pick([1, 1, 1, 2, 3, 7])), random.between(0.05, 0.5)];
    return (day) => depth * peak(day);
  },
  'peaks that grow': (random, days) => {
    const [rate, phase] = [random.scale(0.002, 0.025), random.between(0, 1)];
    const [form, depth] = [
      random.pick([peaks(random, 1), (day: number) => fraction(day + phase)]),
      random.between(0.02, 0.3),
    ];
    return (day) => (depth + rate * (day + days)) * form(day);
  },
  'one copy': (random, days) => both(growth(random), jump(random, days, 1)),
  'one clean-up': (random, days) => both(growth(random), jump(random, days, -1)),
  'growth ended': (random, days) => {
    const [end, rate] = [-random.between(2, 0.7 * days), random.scale(0.005, 0.06)];
    return (day) => rate * Math.min(day, end);
  },
  'growth sped up': (random, days) => {
    const [start, rate, factor] = [-random.between(1.5, 0.7 * days), random.scale(0.001, 0.015), random.scale(1.5, 10)];
    return (day) => rate * (day + (factor - 1) * Math.max(0, day - start));
  },
  'office hours': officeHours,
  'growth in lumps': (random, days) => {
    const [rate, wait] = [random.scale(0.003, 0.025), random.scale(0.1, 1.5)];
    const lumps: number[] = [];
    for (let day = -days; day < FUTURE_DAYS; day += wait * random.between(0.2, 1.8)) lumps.push(day);
    return (day) => rate * wait * (lumps.findIndex((lump) => lump > day) + 1 || lumps.length + 1);
  },
  'compound growth': (random) => {
    const [rate, days] = [random.scale(0.004, 0.03), random.scale(8, 40)];
    return (day) => rate * days * Math.exp(day / days);
  },
  extension: (random) => growth(random, 0.1),
};

export interface SyntheticPool {
  readonly kind: string;
  /** Other properties that make it hard to forecast. */
  readonly traits: readonly string[];
  readonly points: readonly UsagePoint[];
  /** Until its usage without noise first reaches its size. Infinity beyond 60 days. */
  readonly daysLeft: number;
}

function highest(curve: Curve, from: number, to: number): number {
  let most = -Infinity;
  for (let day = from; day <= to; day += FUTURE_STEP) most = Math.max(most, curve(day));
  return most;
}

function sampled(random: Random, usage: Curve, days: number, isExtended: boolean, traits: string[]): UsagePoint[] {
  const minutes = Math.round(random.step * 1440);
  const noise = random.pick([
    0,
    random.scale(0.0002, 0.003),
    random.scale(0.0002, 0.003),
    random.between(0.003, 0.015),
  ]);
  const gapStart = -random.between(3, days - 1);
  const gapEnd = random.chance(0.3) ? gapStart + random.scale(0.1, 2) : gapStart;
  const extension = isExtended ? -random.between(0.1, days - 1) : -Infinity;
  const formerSize = Math.min(1, highest(usage, -days, extension) + 0.05);
  const end = Math.round((20_700 + random.between(0, 7)) * DAY);
  traits.push(`${days} days`, noise === 0 ? 'no noise' : noise < 0.003 ? 'light noise' : 'heavy noise');
  traits.push(...(minutes === 60 ? ['hourly samples'] : []), ...(gapEnd > gapStart ? ['a gap'] : []));
  const wander = random.chance(0.2) ? random.scale(0.0005, 0.004) : 0;
  if (wander > 0) traits.push('wandering');
  let drift = 0;
  const points: UsagePoint[] = [];
  for (let tick = 0; tick * minutes >= -days * 1440; tick--) {
    const day = (tick * minutes) / 1440;
    drift += wander * Math.sqrt(minutes / 1440) * random.normal();
    if (day > gapStart && day < gapEnd) continue;
    const size = day < extension ? formerSize : 1;
    const usedBytes = Math.round(SIZE * Math.min(size, clamp(usage(day) + drift + noise * random.normal())));
    points.push({ time: Math.round(end + day * DAY), usedBytes, totalBytes: Math.round(SIZE * size) });
  }
  return points.reverse();
}

/** Consecutive seeds cycle through the kinds. */
export function syntheticPool(seed: number): SyntheticPool {
  const random = new Random(Math.imul(seed, 0x2c1b3c6d));
  const [kind, make] = Object.entries(KINDS)[seed % Object.keys(KINDS).length]!;
  const touches = kind === 'peaks that touch the top';
  for (;;) {
    const days = random.pick([15, 30]);
    const traits: string[] = [];
    let curve = make(random, days);
    if (!/peaks|cycle|trim/.test(kind) && random.chance(0.3)) {
      curve = both(curve, cycle(random));
      traits.push('a cycle as well');
    }
    if (!/one|touch/.test(kind) && random.chance(0.2)) {
      curve = both(curve, jump(random, days, random.pick([1, -1])));
      traits.push('a copy or clean-up as well');
    }
    const past = highest(curve, -days, 0);
    const isFilling = random.chance(0.6);
    const horizon = random.scale(1, 35);
    const reached = random.between(highest(curve, 0, horizon / 3), highest(curve, 0, horizon));
    const top = touches ? past - random.between(0.001, 0.03) : isFilling ? reached : past + random.between(0.04, 0.5);
    const usage: Curve = (day) => curve(day) + 1 - top;
    if ((!touches && top < past + 0.015) || -highest((day) => -usage(day), -days, 0) < 0.02) continue;
    let daysLeft = 0;
    while (daysLeft <= FUTURE_DAYS && usage(daysLeft) < 1) daysLeft += FUTURE_STEP;
    const points = sampled(random, usage, days, kind === 'extension' || (!touches && random.chance(0.1)), traits);
    return { kind, traits, points, daysLeft: daysLeft > FUTURE_DAYS ? Infinity : daysLeft };
  }
}
