/** Values by instance name ('' for a metric without instances), or the error that pminfo printed. */
export interface Fetched {
  values: Record<string, string>;
  numbers: Record<string, number>;
  error?: string;
}

/** Parses the output of `pminfo -f`. */
export function parsePminfo(output: string) {
  const metrics: Record<string, Fetched> = {};
  let current: Fetched = { values: {}, numbers: {} };
  for (const line of output.split('\n')) {
    const heading = /^([a-zA-Z]\w*(?:\.[\w-]+)+)(?:: (.*))?$/.exec(line);
    const value = /^ {4}(?:inst \[(\d+)(?: or "(.*?)")?\] )?value (.*)$/.exec(line);
    if (heading) {
      current = metrics[heading[1]] = { values: {}, numbers: {}, ...(heading[2] && { error: heading[2] }) };
    } else if (value) {
      const name = value[2] ?? (value[1] ? `#${value[1]}` : '');
      current.values[name] = value[3].replace(/^"(.*)"$/, '$1');
      if (value[1]) current.numbers[name] = Number(value[1]);
    } else if (line.startsWith('Error: ')) {
      current.error = line.slice('Error: '.length);
    }
  }
  return metrics;
}

/** Parses the output of `pminfo -l` for one metric, by instance name. */
export function parseLabels(output: string) {
  const lines = output.matchAll(/^ {4}(?:inst \[\d+ or "(.*?)"\] )?labels (\{.*)$/gm);
  return Object.fromEntries([...lines].map(([, name = '', json]) => [name, JSON.parse(json)]));
}

export function eachValues(metrics: Record<string, Fetched>) {
  return Object.fromEntries(Object.entries(metrics).map(([name, { values, error }]) => [name, error ?? values]));
}
