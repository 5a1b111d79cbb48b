import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import type { Guest } from '../../scripts/guest/guest.js';
import { median } from '../table.js';

const EMPTY_DOMAIN = 401;
const FIRST_FETCHES = 20;
const FRESH_AGENTS = 3;
const REST_SECONDS = 30;
const LONG = { timeoutSeconds: 3600 };

/** The instances of each cluster of the empty agent. */
const EMPTY_SIZES = [10, 60, 100, 600, 1000, 6000, 5000, 30_000, 10_000, 100_000];

const COUNTERS = 'read reads_merged read_bytes reads_time write writes_merged write_bytes writes_time in_progress';
const TICKS = 'io_ticks queue_ticks read_ticks write_ticks';
const HISTOGRAM = 'histogram.hist_count histogram.hist_bins';
export const STOCK_FETCH = `fetch:${`${COUNTERS} ${TICKS} ${HISTOGRAM}`.replace(/\S+/g, 'dmstats.$&').replaceAll(' ', ',')}`;
export const SIX_BINS = '--bounds 10us,30us,50us,1ms,10ms';

/** A fetch from the empty agent, of so many metrics with so many instances each. */
export function emptyFetch(...sizes: [metrics: number, instances: number][]): string {
  const pmids = sizes.flatMap(([metrics, instances]) =>
    Array.from({ length: metrics }, (_, item) => `${EMPTY_DOMAIN}.${EMPTY_SIZES.indexOf(instances)}.${item}`),
  );
  return `fetch:${pmids.join()}`;
}

export type Subject = [subject: string, expected: number];

/** A guest with the agent, the empty agent and the meter in it. */
export class BenchGuest {
  private constructor(private readonly guest: Guest) {}

  static async setUp(guest: Guest): Promise<BenchGuest> {
    for (const name of ['meter', 'empty_agent']) {
      const source = join(import.meta.dirname, `../peers/${name}.cc`);
      execFileSync('g++', [
        '-std=c++17',
        '-O2',
        '-Wall',
        '-Wextra',
        source,
        '-o',
        join(guest.folder, name),
        '-lpcp_pmda',
        '-lpcp',
      ]);
    }
    await guest.sh(`
      install /out/meter /out/empty_agent /usr/local/bin
      grep -q ^empty "$PCP_PMCDCONF_PATH" ||
        sed -i '1a empty ${EMPTY_DOMAIN} pipe binary /usr/local/bin/empty_agent ${EMPTY_DOMAIN} ${EMPTY_SIZES.join(' ')}' "$PCP_PMCDCONF_PATH"
      kill -HUP "$(<"$PCP_RUN_DIR/pmcd.pid")"
      until pminfo -f pmcd.agent.status | grep -q '"empty"] value 0'; do sleep 1; done
    `);
    return new BenchGuest(guest);
  }

  /** Takes the empty agent out of pmcd again. */
  async tearDown(): Promise<void> {
    await this.guest.sh(
      `sed -i '/^empty ${EMPTY_DOMAIN} /d' "$PCP_PMCDCONF_PATH"; kill -HUP "$(<"$PCP_RUN_DIR/pmcd.pid")"`,
    );
  }

  sh(script: string): Promise<string> {
    return this.guest.sh(
      `agent=$(pgrep -f "^$PCP_PMDAS_DIR/pcp-dmstats/pmdas/dm/pmdadm "); ulimit -n 20000; ${script}`,
      LONG,
    );
  }

  /** Adds the devices PREFIX<from> to PREFIX<to - 1>. A %d in the table is the device's index. */
  async addDevices(prefix: string, from: number, to: number, table = '0 204800 zero'): Promise<void> {
    for (let first = from; first < to; first += 500) {
      const indexes = Array.from({ length: Math.min(500, to - first) }, (_, offset) => first + offset);
      const devices = indexes.map((index) => `${prefix}${index},,,,${table.replace('%d', String(index))}`);
      await this.sh(`dmsetup create --concise '${devices.join(';')}'`);
    }
  }

  /** Each subject's median time in milliseconds. Fails unless it returned what was expected in every round. */
  async time<Subjects extends Subject[]>(
    warmUp: number,
    rounds: number,
    ...subjects: Subjects
  ): Promise<{ [Index in keyof Subjects]: number }> {
    const lines = (await this.sh(`meter ${warmUp} ${rounds} ${subjects.map(([subject]) => subject).join(' ')}`)).split(
      '\n',
    );
    return subjects.map(([subject, expected], index) => {
      const [milliseconds, returned] = lines[index]!.split(' ').map(Number);
      if (returned !== expected) throw new Error(`${subject} returned ${returned} where ${expected} were expected`);
      return milliseconds!;
    }) as { [Index in keyof Subjects]: number };
  }

  /** The time of a new agent's first twenty fetches, divided by that of the bare ioctls plus the empty agent. */
  async firstFetchesRatio(bare: Subject, empty: Subject, fetch: Subject, ...before: Subject[]): Promise<number> {
    const ratios: number[] = [];
    while (ratios.length < FRESH_AGENTS) {
      await this.restartAgent();
      await this.awaitWholeAnswer(fetch);
      const [bareMs, emptyMs, agentMs] = (await this.time(0, FIRST_FETCHES, ...before, bare, empty, fetch)).slice(-3);
      ratios.push(agentMs! / (bareMs! + emptyMs!));
    }
    return median(ratios);
  }

  /** Under emulation, a new agent's first reading of 1,000 devices can miss its deadline. */
  private async awaitWholeAnswer([fetch, expected]: Subject): Promise<void> {
    await this.sh(
      `for try in {1..30}; do [[ $(meter 0 1 ${fetch}) != *' ${expected}' ]] || exit 0; sleep 1; done; exit 1`,
    );
  }

  async residentMegabytes(): Promise<number> {
    return megabytes(await this.sh(`awk '/^VmRSS/ { print $2 }' /proc/$agent/status`));
  }

  /** V8 gives back what a burst of work needed only after some idle seconds. */
  async restingMegabytes(): Promise<number> {
    await this.sh(`sleep ${REST_SECONDS}`);
    return this.residentMegabytes();
  }

  /** The resident memory of the agent's node when it only waits: for a line given with -e, and for an ES module's file. */
  async bareNodeMegabytes(): Promise<[line: number, module: number]> {
    const waits = `setTimeout(() => fs.writeSync(1, /VmRSS:\\s*(\\d+)/.exec(fs.readFileSync("/proc/self/status", "utf8"))[1]), 1000)`;
    await this.sh(`echo 'import fs from "node:fs"; ${waits}' >/tmp/bare.mjs`);
    return [
      megabytes(await this.sh(`/proc/$agent/exe -e '${waits}'`)),
      megabytes(await this.sh('/proc/$agent/exe /tmp/bare.mjs')),
    ];
  }

  /** Leaves no device, and an agent that has seen none. */
  async reset(): Promise<void> {
    await this.sh('dmsetup remove_all; losetup -D');
    await this.restartAgent();
  }

  async restartAgent(): Promise<void> {
    await this.sh(`
      kill $agent; pminfo -f dmstats.read >/dev/null 2>&1 || true
      until pminfo -f dmstats.control.debug 2>&1 | grep -q 'value 0'; do kill -HUP "$(<"$PCP_RUN_DIR/pmcd.pid")"; sleep 1; done
    `);
  }
}

function megabytes(kilobytes: string): number {
  return (Number(kilobytes) * 1024) / 1e6;
}
