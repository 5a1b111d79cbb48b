import { expect } from 'vitest';
import { asPrinted, formOf, onlyLooks } from '../advice/forms.js';
import { removeAllDevices } from './devices.js';
import { guest } from './guest.js';

const LONG = { timeoutSeconds: 400 };
/** Each disk has this many sectors of one sparse file to grow in. */
const SLOT = 2 ** 20;
let disks = 0;
const groups = new Set<string>(['dedupe']);

/** Bash functions for the scripts of these tests. */
const WORDS = `
  put() { dd if=/run/advice/data of=/dev/mapper/$1 bs=1M oflag=direct status=none; }
  fill() { dd if=/dev/zero of=/dev/mapper/$1 bs=1M seek=1 count=$(($2 - 1)) oflag=direct status=none; }
  swap() { dmsetup load $1 --table "$2"; dmsetup resume --noflush --nolockfs $1; }
  lose() { local table=$(dmsetup table $1); echo "$table" >/run/advice/$1; swap $1 "\${table/linear/flakey} 0 3600"; }
  bring_back() { swap $1 "$(</run/advice/$1)"; }
  synced() {
    for try in {1..100}; do
      dmsetup status --noflush | grep -E ' raid .* [AD]*a[AaD]* [0-9]+/| (check|resync) ' | grep -qv ^ruin || return 0; sleep 0.3
    done
  }
`;

export const sh = (script: string) => guest.sh(`${WORDS} ${script}`, LONG);

export const prepare = () =>
  sh(`mkdir /run/advice; head -c 1M /dev/urandom >/run/advice/data
    truncate -s 64G /run/advice/disks; losetup -f --show /run/advice/disks >/run/advice/loop`);

export async function cleanUp() {
  await removeAllDevices();
  await guest.sh(`rm -rf /run/advice ${[...groups].map((name) => `/dev/${name}`).join(' ')}`);
}

/** A disk that LVM may use, in a slot past the start of the file, so that LVM sees no label on the loop device. */
export const disk = (name: string, megabytes: number) =>
  `dmsetup create pv${name} --table "0 ${megabytes * 2048} linear $(</run/advice/loop) ${++disks * SLOT}";`;

/** A group on the disks pvNAME0 and on, which the script knows as $d0 and on. */
export function group(name: string, ...megabytes: number[]) {
  groups.add(name);
  const paths = megabytes.map((_, index) => `/dev/mapper/pv${name}${index}`);
  const made = megabytes.map((size, index) => `${disk(name + index, size)} d${index}=${paths[index]};`);
  return `${made.join(' ')} vgcreate -s 1M ${name} ${paths.join(' ')};`;
}

/** What check finds, once the agent has LVM's report from after the script. */
export async function findingsAfter(script: string, options = '') {
  const json = await sh(`{ ${script || ':'}\n} >&2; touch /run/lock/lvm 2>/dev/null || true
    for try in {1..30}; do pminfo -f dmlvm.report.silent_seconds | grep -qE 'value 0$|No value' && break; done
    pcp dmstats check --format json --timeout 60 --ignore backing-space ${options} || true`);
  return JSON.parse(json).findings;
}

/**
 * Does as a hurried administrator would: pastes the first repair for each of these groups or devices, and checks again,
 * until only looks are left. Returns the repairs of each, and the findings at the end.
 */
export async function followAdvice(subjects: string[], options = '') {
  const repairs = Object.fromEntries(subjects.map((subject) => [subject, [] as string[]]));
  const ran = new Set<string>();
  for (let script = '', round = 0; round < 6; round++) {
    const findings = await findingsAfter(script, options);
    const concerns = (subject: string) => findings.filter(({ group, name }) => (group ?? name).startsWith(subject));
    const steps = subjects.flatMap((subject) => {
      const printed = concerns(subject).find(({ command }) => !onlyLooks(command) && !ran.has(command))?.command;
      if (!printed) return [];
      const [form, name] = [formOf(printed)!, `${subject}new${round}`];
      repairs[subject].push(form);
      if (printed.includes('NEW_DISK'))
        return disk(name, 32) + asPrinted(form, printed).replace('NEW_DISK', `/dev/mapper/pv${name}`);
      ran.add(printed);
      return asPrinted(form, printed);
    });
    if (steps.length === 0) {
      const left = subjects.flatMap(concerns);
      await sh([...new Set(left.map(({ command }) => command).filter(onlyLooks))].join('\n'));
      return { repairs, left: left.map(({ kind, name }) => `${kind} ${name}`).sort(), findings: left };
    }
    script = `${steps.join('\n')}; synced`;
  }
  return expect.fail(`the advice does not end: ${JSON.stringify(repairs)}`);
}

/** Fails unless each device still starts with what `put` wrote, and takes a write. */
export const expectData = (...devices: string[]) =>
  sh(`for device in ${devices.join(' ')}; do
    dd if=/dev/mapper/$device bs=1M count=1 iflag=direct status=none | cmp - /run/advice/data; put $device; done`);
