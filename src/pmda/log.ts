import { write } from 'node:fs';
import { visible } from '../text/visible.js';

const STDERR = 2;
const MAX_LINE = 2000;
const MAX_WAITING = 256 * 1024;
const MAX_REMEMBERED = 1000;
const REPEAT_AFTER_MS = 10 * 60 * 1000;

let waiting = '';
let writing = false;
const lastSaid = new Map<string, number>();

// Off the event loop, and deaf to errors: the log's disk may be full, or be the very device that hangs.
function flush(): void {
  if (writing || waiting === '') return;
  writing = true;
  write(STDERR, waiting, () => {
    writing = false;
    flush();
  });
  waiting = '';
}

function say(level: string, message: string): void {
  if (waiting.length > MAX_WAITING) return;
  waiting += `[${new Date().toISOString()}] ${level}: ${visible(message.slice(0, MAX_LINE))}\n`;
  flush();
}

/** The agent's log. Writing to it never blocks and never throws. */
export const log = {
  /** Whether `debug` writes anything. */
  debugging: false,

  debug(message: string): void {
    if (log.debugging) say('Debug', message);
  },

  info(message: string): void {
    say('Info', message);
  },

  /** The same message is written once in ten minutes, because a lasting fault is met at every fetch. */
  warn(message: string): void {
    const now = performance.now();
    if (now - (lastSaid.get(message) ?? -Infinity) < REPEAT_AFTER_MS) return;
    if (lastSaid.size >= MAX_REMEMBERED) lastSaid.clear();
    lastSaid.set(message, now);
    say('Warning', message);
  },
};
