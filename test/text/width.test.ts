import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { terminalWidth } from '../../src/text/width.js';

test.each(['', 'vg0-data', '/srv/数据库.db', 'ｆｕｌｌ', 'cafe\u0301', '한글'.normalize('NFD'), '📦box', '└─ данные'])(
  'gives "%s" the width that wc does',
  (text) => {
    const env = { ...process.env, LC_ALL: 'C.UTF-8' };
    expect(terminalWidth(text)).toBe(Number(execFileSync('wc', ['--max-line-length'], { input: text, env })));
  },
);
