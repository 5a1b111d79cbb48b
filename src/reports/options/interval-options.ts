import type { Options, OptionTable } from './options.js';

// The options of the reports that print a row for each device and interval.

const STYLES = ['t', 'h', 'noidle'];

/** `subjects` are the words of -x that choose what the rows are of. */
export function intervalOptions(subjects: readonly string[]): OptionTable {
  return {
    regex: { short: 'R', argument: 'PATTERN', help: 'Only devices with this Perl-style pattern in their name' },
    'no-interpolation': { short: 'u', help: "An interval for each of an archive's own records" },
    extended: { short: 'x', argument: 'WORDS', help: `Any of ${[...subjects, ...STYLES].join()}` },
  };
}

export interface Extended<Subject> {
  readonly subject: Subject | undefined;
  readonly hasTimes: boolean;
  readonly hasHeadings: boolean;
  readonly dropsIdle: boolean;
}

export function extendedOf<Subject extends string>(options: Options, subjects: readonly Subject[]): Extended<Subject> {
  const words = new Set(
    options
      .all('extended')
      .join()
      .toLowerCase()
      .match(/[^\s,]+/g),
  );
  const chosen = [...words].filter((word) => !STYLES.includes(word)) as Subject[];
  const unknownWord = chosen.find((word) => !subjects.includes(word));
  if (unknownWord !== undefined) throw new Error(`-x does not know "${unknownWord}": see --help`);
  if (chosen.length > 1) throw new Error(`-x takes only one of ${chosen.join(' and ')}`);
  return { subject: chosen[0], hasTimes: words.has('t'), hasHeadings: !words.has('h'), dropsIdle: words.has('noidle') };
}

/** Whether -u was given. Throws where it makes no sense. */
export function wantsRecords(options: Options): boolean {
  if (!options.has('no-interpolation')) return false;
  if (options.has('interval')) throw new Error("-u keeps the archive's own times, so it cannot go with -t");
  if (!options.has('archive')) throw new Error('-u needs an archive: give one with -a');
  return true;
}
