import { guest } from './guest.js';

// Shell fragments. The agent goes on counting under a name that comes back, so each test names its devices afresh.

export const zero = (name: string, sectors = 2048) => `dmsetup create ${name} --table '0 ${sectors} zero';`;

/** Every request takes `ms`. A region on the delay target itself would start counting only after the delay. */
export const slow = (name: string, ms: number) => `
  ${zero(`${name}-zero`, 204800)}
  dmsetup create ${name}-delay --table '0 204800 delay /dev/mapper/${name}-zero 0 ${ms}'
  dmsetup create ${name} --table '0 204800 linear /dev/mapper/${name}-delay 0';`;

/** `spec` is what follows @stats_create: a range or -, a step or /areas, then any options. */
export const region = (name: string, spec = '- /1') => `dmsetup message ${name} 0 '@stats_create ${spec}' >/dev/null;`;

interface Io {
  count: number;
  sectors?: number;
  at?: number;
}

// On one CPU, because the kernel tells merges by each CPU's last request.
const dd = ({ count, sectors = 8 }: Io) => `taskset 1 dd bs=${sectors * 512} count=${count} status=none`;
export const read = (name: string, io: Io) =>
  `${dd(io)} if=/dev/mapper/${name} of=/dev/null iflag=direct,skip_bytes skip=${(io.at ?? 0) * 512};`;
export const write = (name: string, io: Io) =>
  `${dd(io)} if=/dev/zero of=/dev/mapper/${name} oflag=direct,seek_bytes seek=${(io.at ?? 0) * 512};`;

/** `count` devices, PREFIX0 and on, each with one region. */
export const many = (prefix: string, count: number, options: string) => `
  for ((i = 0; i < ${count}; i++)); do printf '${prefix}%d,,,,0 2048 zero;' $i; done | sed 's/;$//' | dmsetup create --concise
  dmstats create --alldevices ${options} >/dev/null;`;

export const COUNTER_NAMES = [
  ...['read', 'reads_merged', 'read_bytes', 'reads_time', 'write', 'writes_merged', 'write_bytes', 'writes_time'],
  ...['in_progress', 'io_ticks', 'queue_ticks', 'read_ticks', 'write_ticks'],
];

/** The kernel's own numbers for each area of a region, in the names and units of the metrics. */
export async function kernelAreas(name: string, id: number, tickNs: bigint) {
  const lines = (await guest.sh(`dmsetup message ${name} 0 @stats_print ${id}`)).trim().split('\n');
  return lines.map((line) => {
    const fields = line.split(' ').slice(1);
    const counters = COUNTER_NAMES.map((counter, index) => {
      const raw = BigInt(fields[index]);
      return [counter, String(/_bytes/.test(counter) ? raw / 2n : /_ti/.test(counter) ? raw * tickNs : raw)];
    });
    return { counters: Object.fromEntries(counters), bins: fields[13]?.split(':') };
  });
}

export async function removeAllDevices() {
  await guest.sh(`
    for name in $(dmsetup info -c --noheadings --manglename none -o name -S suspended=Suspended 2>/dev/null); do
      dmsetup resume "$name" || true
    done
    dmsetup remove_all; losetup -D
  `);
}
