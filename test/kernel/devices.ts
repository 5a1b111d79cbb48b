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

/** Makes region 0 a group of its own. */
export const group = (name: string, alias: string) =>
  `dmsetup message ${name} 0 '@stats_set_aux 0 DMS_GROUP=${alias}:0#-';`;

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
    # A suspend releases the delayed requests that a failed test has left, which would hang the later ones.
    for name in $(dmsetup ls --target delay --manglename none | awk '/[(]/ { print $1 }'); do
      dmsetup suspend --nolockfs "$name" && dmsetup resume "$name" || true
    done
    dmsetup remove_all; losetup -D
  `);
}

/** A device with storage behind it, all zeros at first. `reload` can put a faulty target in its place. */
export const disk = (name: string, megabytes: number) => `
  truncate -s ${megabytes}M /run/${name}.img; loop=$(losetup -f --show /run/${name}.img); rm /run/${name}.img
  dmsetup create ${name} --table "0 ${megabytes * 2048} linear $loop 0";`;

/** Changes a `disk` to another target. In `target`, & stands for the storage and its offset. */
export const reload = (name: string, target: string) => `
  dmsetup table ${name} | sed -E 's/linear (.*)/${target.replace('&', '\\1')}/' | dmsetup load ${name}
  dmsetup resume --noflush --nolockfs ${name};`;

export const REFUSES_WRITES = 'flakey & 0 3600 1 error_writes';

/** A pool of 64 KiB blocks on the disks NAME-meta and NAME-data. */
export const thinPool = (name: string, megabytes: number, features = '1 skip_block_zeroing') => `
  ${disk(`${name}-meta`, 4)} ${disk(`${name}-data`, megabytes)}
  dmsetup create ${name} --table '0 ${megabytes * 2048} thin-pool /dev/mapper/${name}-meta /dev/mapper/${name}-data 128 0 ${features}';`;

export const thinVolume = (name: string, pool: string, id: number, megabytes: number) => `
  dmsetup message ${pool} 0 create_thin ${id}
  dmsetup create ${name} --table '0 ${megabytes * 2048} thin /dev/mapper/${pool} ${id}';`;

/** The words of a device's status, after its type. */
export async function statusOf(name: string) {
  return (await guest.sh(`dmsetup status --noflush ${name}`)).trim().split(' ').slice(3);
}
