// Every command that check, capacity, doctor and the alerts advise. People paste them into a root shell on a bad day.
import { quote } from '../text/shell-words.js';

/** These change nothing. */
export const LOOKS = [
  'df -h PATH',
  'dmesg --level err,warn',
  'dmsetup info DEVICE',
  'dmsetup ls',
  'dmsetup status --noflush DEVICE',
  'dmsetup table DEVICE',
  'dmstats list --allprograms',
  'journalctl -u pmlogger',
  'losetup -l',
  'lsblk',
  'lvs --readonly -a -o +devices GROUP',
  'pcp dmstats check',
  'pcp dmstats check --help',
  'pcp dmstats doctor',
  'pminfo -f dmstats.agent',
  'pvs --readonly -o +pv_uuid,vg_uuid',
  'systemctl status pmcd',
  'vgs --readonly',
] as const;

/** A test runs each of these as it was printed, and then reads the data back. NEW_DISK is for the reader to fill in. */
export const REPAIRS = [
  'dmsetup resume DEVICE',
  'lvchange --refresh VOLUME',
  'lvchange --syncaction check VOLUME',
  'lvconvert --yes --repair VOLUME',
  'lvconvert --yes --uncache VOLUME',
  'lvextend -L SIZE VOLUME',
  'lvextend --poolmetadatasize SIZE VOLUME',
  'lvremove --yes VOLUME',
  'pvresize DISK',
  'vgextend GROUP NEW_DISK',
  'vgextend --restoremissing GROUP DISK',
  'vgreduce --removemissing GROUP',

  'modprobe dm-mod',
  'mv PATH PATH',
  'npm --prefix PATH run install',
  'pcp dmstats install --keep',
  'pkill -HUP -x pmcd',
  'service pmcd restart',
  'PATH PATH install AGENT',
  'PATH AGENT',
] as const;

export type Form = (typeof LOOKS)[number] | (typeof REPAIRS)[number];

/** Only `command` makes one, so the compiler refuses advice that is in neither list. */
export type Command = string & { readonly isListed: true };

export const OPERAND = / ?\b(AGENT|DEVICE|DISK|GROUP|PATH|SIZE|VOLUME)\b/g;

/** Fills in the operands in their order, and leaves out those that are undefined. */
export function command(form: Form, ...operands: (string | undefined)[]): Command {
  return form.replace(OPERAND, (place) => {
    const operand = operands.shift();
    return operand === undefined ? '' : place.replace(/\w+/, () => quote(operand));
  }) as Command;
}

export function withSudo(plain: Command): Command {
  return `sudo ${plain}` as Command;
}

/** The word, unless it would need quoting, which Nagios strips from its mails. */
export function ifPlain(word: string | undefined): string | undefined {
  return word !== undefined && quote(word) === word && !word.startsWith('-') ? word : undefined;
}

/** The one way that we advise to make regions: with nanoseconds, a histogram, and again after each boot. */
export const KEEP_REGIONS: Command = withSudo(command('pcp dmstats install --keep'));

/** pmcd starts its dead agents again at this signal. */
export const RESTART_AGENTS: Command = withSudo(command('pkill -HUP -x pmcd'));
