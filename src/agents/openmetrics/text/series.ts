export type Label = readonly [name: string, value: string];

export interface Series {
  readonly name: string;
  /** In the order of their names. */
  readonly labels: readonly Label[];
}

const NAME = /^([^\s{]+)\s*(\{)?/;
const LABEL = /\s*([^\s=,"{}]+)\s*=\s*"([^"\\]*(?:\\[^][^"\\]*)*)"\s*(?:,|(?=\}))/y;
const ESCAPES: Readonly<Record<string, string>> = { '\\\\': '\\', '\\"': '"', '\\n': '\n' };

function unescaped(text: string): string {
  return text.includes('\\') ? text.replace(/\\[\\"n]/g, (escape) => ESCAPES[escape]!) : text;
}

/** Parses `name{label="value",...}`, or gives undefined. Of two labels with one name, the last holds. */
export function parseSeries(key: string): Series | undefined {
  const [opening, name, brace] = NAME.exec(key) ?? [];
  if (opening === undefined) return undefined;
  const labels: Label[] = [];
  let at = (LABEL.lastIndex = opening.length);
  for (let match; brace && (match = LABEL.exec(key)); at = LABEL.lastIndex) {
    labels.push([match[1]!, unescaped(match[2]!)]);
  }
  if (key.slice(at).trim() !== (brace ? '}' : '')) return undefined;
  labels.sort(([first], [second]) => (first < second ? -1 : Number(first > second)));
  return { name: name!, labels: labels.filter(([label], index) => label !== labels[index + 1]?.[0]) };
}
