import { appendFileSync } from 'node:fs';
import type { Column, FetchRequest } from '../../native/pmda.js';
import { pmidParts } from '../catalog/identifiers.js';
import type { RequestContext } from '../read/request-context.js';

/** One line of the file: a PMID as dbpmda prints it, and the names of its instances by number. */
export type FetchedNames = [pmid: string, names: [number, string][]];

/** dbpmda cannot ask for the names of the instances that it has fetched, so `pcp-dmstats try` reads them from a file. */
export async function writeInstanceNames(
  file: number,
  context: RequestContext,
  { pmids }: FetchRequest,
  columns: readonly (Column | number)[],
): Promise<void> {
  for (const [position, pmid] of pmids.entries()) {
    if (typeof columns[position] === 'number') continue;
    const { names, numbers } = await context.read(context.metric(pmid).family);
    const line: FetchedNames = [pmidParts(pmid).join('.'), names.map((name, index) => [numbers[index]!, name])];
    appendFileSync(file, `${JSON.stringify(line)}\n`);
  }
}
