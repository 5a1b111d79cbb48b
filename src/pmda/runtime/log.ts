import { write } from 'node:fs';
import { isoTime } from '../../text/iso-time.js';
import { visible } from '../../text/visible.js';

const STDERR = 2;
const MAX_LINE = 2000;
const MAX_BUFFERED = 256 * 1024;
const MAX_REMEMBERED = 1000;
const REPEAT_AFTER_MS = 10 * 60 * 1000;

let buffered = '';
let writing = false;
const lastWarnedAt = new Map<string, number>();

// Writes asynchronously and ignores errors, because the log's disk may be full or hung.
function flush(): void {
  if (writing || buffered === '') return;
  writing = true;
  write(STDERR, buffered, () => {
    writing = false;
    flush();
  });
  buffered = '';
}

function writeLine(level: string, message: string): void {
  if (buffered.length > MAX_BUFFERED) return;
  buffered += `[${isoTime(new Date())}] ${level}: ${visible(message.slice(0, MAX_LINE))}\n`;
  flush();
}

/** The agent's log. Writing to it never blocks and never throws. */
export const log = {
  /** Whether `debug` writes anything. */
  debugging: false,

  debug(message: string): void {
    if (log.debugging) writeLine('Debug', message);
  },

  info(message: string): void {
    writeLine('Info', message);
  },

  /** Writes the same message once in ten minutes, because a persistent error recurs at every fetch. */
  warn(message: string): void {
    const now = performance.now();
    if (now - (lastWarnedAt.get(message) ?? -Infinity) < REPEAT_AFTER_MS) return;
    if (lastWarnedAt.size >= MAX_REMEMBERED) lastWarnedAt.clear();
    lastWarnedAt.set(message, now);
    writeLine('Warning', message);
  },
};
