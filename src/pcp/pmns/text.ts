/** A top-level name and all that is below it. */
export interface Subtree {
  readonly root: string;
  /** Set where the root has no block of its own: `137:*:*` for names that change at run time. */
  readonly pmid?: string | undefined;
  /** Its blocks, in the syntax of PMNS(5). */
  readonly text: string;
}

/** Splits a name space as PCP's tools write it: without macros or includes. */
export function parseSubtrees(namespace: string): Subtree[] {
  const source = namespace.replace(/\/\*.*?\*\//gs, '');
  const blocks = [...source.matchAll(/^[ \t]*([\w.]+)\s*\{([^}]*)\}/gm)].map(([text, path = '', body = '']) => ({
    text,
    top: path.split('.')[0],
    body,
  }));
  const top = blocks.find((block) => block.top === 'root')?.body ?? '';
  return [...top.matchAll(/([A-Za-z]\w*)(?:[ \t]+(\d+:\S+))?/g)].map(([, root = '', pmid]) => ({
    root,
    pmid,
    text: blocks
      .filter((block) => block.top === root)
      .map((block) => `${block.text}\n`)
      .join(''),
  }));
}

/** Whether every metric in the subtree belongs to the domain. */
export function belongsToDomain(subtree: Subtree, domain: number): boolean {
  const pmids = [...`${subtree.pmid ?? ''} ${subtree.text}`.matchAll(/(\d+):[\d*]+:[\d*]+/g)];
  return pmids.length > 0 && pmids.every(([, owner]) => Number(owner) === domain);
}

/** A complete name space that holds these subtrees alone. */
export function namespaceText(subtrees: readonly Subtree[]): string {
  const roots = subtrees.map(({ root, pmid }) => (pmid === undefined ? `\t${root}\n` : `\t${root}\t${pmid}\n`));
  return [`root {\n${roots.join('')}}\n`, ...subtrees.map(({ text }) => text)].join('\n');
}
