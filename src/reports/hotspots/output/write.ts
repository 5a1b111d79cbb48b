import { print, warn } from '../../output/print.js';
import type { Findings } from '../findings.js';
import { pageOf } from './page.js';
import { writeRows } from './rows.js';
import { reportText, type TextStyle } from './text.js';
import { fileNotes, rangeNotes } from './messages.js';

const ALL_IDLE = 'no rows: all that was chosen was idle, and -x noidle drops those';

/** `unread` lists the source's unreadable files, which it has already warned about. */
export function writeReport(format: string, findings: Findings, style: TextStyle, unread: readonly string[]): void {
  for (const note of findings.notes) warn(note);
  // The reader of a page does not see standard error, so the page repeats its warnings.
  if (format === 'html') return print(pageOf({ ...findings, notes: [...unread, ...findings.notes] }, style));
  if (format !== 'csv' && format !== 'json') {
    const text = reportText(findings, style);
    return text ? print(text) : warn(ALL_IDLE);
  }
  // CSV and JSON have no field for notes, so those go to standard error.
  const { devices, files } = findings;
  for (const ranges of devices) for (const note of rangeNotes(ranges, findings)) warn(`${ranges.name}: ${note}`);
  for (const note of files ? fileNotes(files, findings) : []) warn(`files: ${note}`);
  if (writeRows(format, findings, style) === 0) warn(ALL_IDLE);
}
