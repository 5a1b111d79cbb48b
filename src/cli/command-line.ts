/** The reports' options that take no argument. */
const SHORT_FLAGS = /^-[zuV?]+$/;
const LONG_FLAG = /^--?(hostz|no-i|hea|hel|v)[a-z-]*$/i;
const THRESHOLD = /^(--?(warn|crit)|--[wc]|-z?[wc])/i;

/** The index of the command's name, which options may precede. -1 if there is none. */
export function indexOfCommand(args: readonly string[]): number {
  for (let index = 0; index < args.length; index++) {
    const arg = args[index]!;
    if (!arg.startsWith('-')) return index;
    if (!SHORT_FLAGS.test(arg) && !LONG_FLAG.test(arg) && /^(-[zu]*[a-zA-Z]|--[\w-]+)$/.test(arg)) index++;
  }
  return -1;
}

/** A threshold option, even a misspelled one, shows that the caller is a monitor, to which exit status 1 means a warning. */
export function hasThreshold(args: readonly string[]): boolean {
  return args.some((arg) => THRESHOLD.test(arg.replace(/^[\u2010-\u2015\u2212]/, '-')));
}
