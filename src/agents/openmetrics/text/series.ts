export type Label = readonly [name: string, value: string];

export interface Series {
  readonly name: string;
  /** Whether the name stood in quotes, where it may hold any character. */
  readonly isQuoted: boolean;
  /** In the order of their names. */
  readonly labels: readonly Label[];
}

/** A pattern that captures the text between double quotes. */
export const QUOTED: string = String.raw`"([^"\\]*(?:\\[^][^"\\]*)*)"`;

const NAME = /^([^\s{]*)\s*(\{)?/;
/** Matches a label, or a quoted metric name, which has no value. */
const ITEM = new RegExp(String.raw`\s*(?:([^\s=,"{}]+)|${QUOTED})\s*(?:=\s*${QUOTED}\s*)?(?:,|(?=\}))`, 'y');
// PCP's strings end at a NUL.
const ESCAPES: Readonly<Record<string, string>> = { '\\\\': '\\', '\\"': '"', '\\n': '\n', '\0': '\\x00' };

export function unescaped(text: string): string {
  return /[\\\0]/.test(text) ? text.replace(/\\[\\"n]|\0/g, (escape) => ESCAPES[escape]!) : text;
}

/** Parses `name{label="value",...}` or `{"name","label"="value",...}`. If a label is repeated, the last one wins. */
export function parseSeries(key: string): Series | undefined {
  const [opening, bareName = '', brace] = NAME.exec(key)!;
  let name = bareName;
  const labels: Label[] = [];
  let at = (ITEM.lastIndex = opening.length);
  for (let match; brace && (match = ITEM.exec(key)); at = ITEM.lastIndex) {
    const [, bare, quoted, value] = match;
    if (value !== undefined) labels.push([bare ?? unescaped(quoted!), unescaped(value)]);
    else if (quoted && name === '') name = unescaped(quoted);
    else return undefined;
  }
  if (name === '' || key.slice(at).trim() !== (brace ? '}' : '')) return undefined;
  labels.sort(([first], [second]) => (first < second ? -1 : Number(first > second)));
  const distinct = labels.filter(([label], index) => label !== labels[index + 1]?.[0]);
  return { name, isQuoted: bareName === '', labels: distinct };
}
