import { readdirSync, readFileSync } from 'node:fs';

export interface Page {
  readonly path: string;
  readonly text: string;
}

const FENCED = /^```.*\n([^]*?)^```/gm;

export const isManPage = ({ path }: Page) => path.endsWith('.1');

export function readManual(): Page[] {
  const inDocs = readdirSync('docs', { recursive: true, encoding: 'utf8' }).filter((name) => /\.(md|1)$/.test(name));
  const paths = ['README.md', 'CHANGELOG.md', 'CONTRIBUTING.md', ...inDocs.map((name) => `docs/${name}`)];
  return paths.map((path) => ({ path, text: readFileSync(path, 'utf8') }));
}

export const capturesOf = (text: string, pattern: RegExp) => [...text.matchAll(pattern)].map((match) => match[1]!);

const proseOf = (page: Page) => page.text.replace(FENCED, '');

/** What stands in backticks, or in a man page the arguments of the macros for literal text. */
export function spansOf(page: Page) {
  if (!isManPage(page)) return capturesOf(proseOf(page), /`([^`]+)`/g).map((span) => span.replaceAll('\n', ' '));
  return capturesOf(page.text, /^\.(?:It )?(?:Ql|Dl|Sy|Pa|Cm|Ev) (.*)/gm).flatMap((line) => line.split(' , '));
}

/** The spans, and each line of each example. */
export function codeOf(page: Page) {
  const blocks = capturesOf(page.text, isManPage(page) ? /^\.Bd.*\n([^]*?)^\.Ed/gm : FENCED);
  return [...spansOf(page), ...blocks.flatMap((block) => block.split('\n'))];
}

export const linksOf = (page: Page) => capturesOf(proseOf(page).replace(/`[^`]+`/g, ''), /\]\(([^)\s]+)\)/g);

/** As GitHub makes them. */
export function anchorsOf(page: Page) {
  const headings = capturesOf(proseOf(page), /^#+ (.*)/gm);
  return headings.map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w\- ]/g, '')
      .replaceAll(' ', '-'),
  );
}

/** `a.{b,c}` is `a.b` and `a.c`. */
export function expandBraces(word: string): string[] {
  const [, before, items, after] = /^(.*?)\{([^{}]*)\}(.*)$/.exec(word) ?? [];
  return items === undefined ? [word] : items.split(',').flatMap((item) => expandBraces(`${before}${item}${after}`));
}
