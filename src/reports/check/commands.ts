import type { Remedy } from './finding.js';

/** What udev allows in a name, and dmsetup therefore takes as it is. */
const UNMANGLED = /^[\w#+.:=@-]+$/;

export const KERNEL_LOG = 'dmesg --level err,warn';

function hexBytes(text: string): string {
  return Buffer.from(text).toString('hex').replace(/../g, '\\x$&');
}

/** Quotes text as one word for bash. Bars and control characters become escapes, because a plugin cannot print them. */
export function shellWord(text: string): string {
  if (/^[\w+.:=@/-]+$/.test(text)) return text;
  if (!/['|\p{C}\p{Zl}\p{Zp}]/u.test(text)) return `'${text}'`;
  return `$'${text.replace(/['|\\\p{C}\p{Zl}\p{Zp}]/gu, hexBytes)}'`;
}

/** A command in which each inserted text is one word. */
export function sh(parts: TemplateStringsArray, ...words: string[]): string {
  return parts.reduce((command, part, index) => command + shellWord(words[index - 1]!) + part);
}

/** An instance name as the kernel has it. The agent writes a byte that cannot be shown as /xNN. */
export function deviceWord(device: string): string {
  if (!device.includes('/x')) return shellWord(device);
  return `$'${device.replace(/['|\\\p{C}\p{Zl}\p{Zp}]/gu, hexBytes).replaceAll('/x', '\\x')}'`;
}

export function dmsetup(verb: string, device: string): string {
  const options = `${UNMANGLED.test(device) ? '' : '--manglename none '}${device.startsWith('-') ? '-- ' : ''}`;
  return `dmsetup ${verb} ${options}${deviceWord(device)}`;
}

/** For a problem that no single command fixes: the table shows which disks the device is made of. */
export function manualRemedy(advice: string, device: string): Remedy {
  return { advice, command: dmsetup('table', device) };
}
