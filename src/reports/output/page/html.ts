import type { Table } from '../table.js';
import { visible } from '../../../text/visible.js';
import { STYLE } from './style.js';

/** A table of more columns than this needs a wide window. */
const FEW_COLUMNS = 7;
const MANY_COLUMNS = 12;
/** A cell up to this long, such as a size or a date, stays on one line. */
const SHORT_CELL = 13;

export function escaped(text: string): string {
  return visible(text).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

export function paragraphs(texts: readonly string[]): string {
  return texts.map((text) => `<p>${escaped(text)}</p>\n`).join('');
}

/** Each cell carries its heading, for a window so narrow that a row becomes a card. `titles` are a card's first line. */
export function table({ alignments, headings, rows }: Table, titles: readonly string[], ifEmpty = ''): string {
  if (rows.length === 0) return paragraphs([ifEmpty]);
  const head = headings.map((heading, column) => `<th class="${alignments[column]}">${escaped(heading)}</th>`);
  const labels = headings.map(escaped);
  const cell = (text: string, column: number): string => {
    const length = text.length > SHORT_CELL ? ' long' : '';
    const role = titles.includes(headings[column]!) ? ' title' : '';
    return `<td class="${alignments[column]}${length}${role}" data-label="${labels[column]}">${escaped(text)}</td>`;
  };
  const body = rows.map(({ cells, level = 'plain' }) => `<tr class="${level}">${cells.map(cell).join('')}</tr>\n`);
  const width = headings.length > MANY_COLUMNS ? 'wide' : headings.length > FEW_COLUMNS ? 'medium' : 'narrow';
  return `<table class="${width}"><thead><tr>${head.join('')}</tr></thead><tbody>\n${body.join('')}</tbody></table>\n`;
}

/** One page that loads nothing and runs no script, so that it can be mailed. */
export function documentOf(title: string, sections: readonly string[]): string {
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escaped(title)}</title>
<style>${STYLE}
</style>
<h1>${escaped(title)}</h1>
${sections.join('')}</html>
`;
}
