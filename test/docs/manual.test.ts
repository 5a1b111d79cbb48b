import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parseOptions } from '../../src/agents/openmetrics/config/options.js';
import * as jsonLibrary from '../../src/json/index.js';
import * as agentLibrary from '../../src/pmda/index.js';
import { FINDING_KINDS } from '../../src/reports/check/finding.js';
import { cli } from '../cli.js';
import { anchorsOf, capturesOf, codeOf, expandBraces, isManPage, linksOf, readManual, spansOf } from './pages.js';
import type { Page } from './pages.js';
import { commandOptions, flagsIn, metricNames, readSources } from './product.js';

const manual = readManual();
const sources = readSources();
const metrics = metricNames();
const options = await commandOptions();
const pageAt = (path: string) => manual.find((page) => page.path === path)!;
const found = (page: Page, pattern: RegExp) => codeOf(page).flatMap((code) => capturesOf(code, pattern));

/** Names that the source cannot vouch for. */
const EXCEPTIONS = new Set(
  Object.values({
    examples: ['json.shop', 'openmetrics.db.main.*', 'openmetrics.node.node_load1', 'dm-name-vg0-swap'],
    placeholders: ['NAME__v9', '.SERIAL.instances', 'stringOrBytes'],
    ofOtherPrograms: [
      '--precise',
      '--nodeps',
      '--allow-git',
      '-g',
      '--force',
      '-k',
      '--trackchanges',
      'thin_ls',
      'cache_check',
      'PM_LABEL_OPTIONAL',
      'PMCD_LOCAL',
    ],
    joinedAtRunTime: [
      'json.log',
      'openmetrics.log',
      'pcp-dmstats.pmcd.conf',
      'iops_p95',
      'bytes_per_s_mean',
      'util_percent_p95',
    ],
  }).flat(),
);

/** Other names of options, which the help does not list. */
const SYNONYMS = ['--since', '--until', '--end', '--hostname', '--warning'];
options.get('capacity')!.push(...SYNONYMS);

function brokenLinks(page: Page) {
  return linksOf(page).filter((link) => {
    if (link.startsWith('https://')) return false;
    const [file, anchor] = link.split('#');
    const path = file ? join(dirname(page.path), file) : page.path;
    if (!existsSync(path)) return true;
    return anchor !== undefined && !anchorsOf(file ? pageAt(path) : page).includes(anchor);
  });
}

function unknownMetrics(page: Page) {
  // Any other root that starts with dm is a misspelt one.
  const dotted = found(
    page,
    /(?<![\w./-])((?:dm[a-z]+|vdo|disk|json|openmetrics)\.(?=[a-z_*{])(?:[\w.*]|\{[\w,.]+\})*)/g,
  );
  const pmieRules = readdirSync('config/pmieconf').map((rule) => `dmstats.${rule}`);
  const inPrometheus = metrics.map((name) => name.replaceAll('.', '_'));
  const isKnown = (name: string) => {
    const pattern = new RegExp(`^${name.replaceAll('.', '\\.').replaceAll('*', '.*')}($|\\.)`);
    return name.endsWith('.log') || pmieRules.includes(name) || metrics.some((metric) => pattern.test(metric));
  };
  return [
    ...dotted.flatMap((name) => expandBraces(name.replace(/\.$/, ''))).filter((name) => !isKnown(name)),
    ...found(page, /\b(dm[a-z]+_\w+)/g).filter((name) => !inPrometheus.includes(name)),
  ];
}

function isOpenMetricsOption(flag: string) {
  try {
    parseOptions([flag]);
    return true;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== 'ERR_PARSE_ARGS_UNKNOWN_OPTION';
  }
}

function unknownOptions(page: Page) {
  const inCommandLines = codeOf(page).flatMap((code) => {
    const [, named, bare, rest = ''] = /(?:pcp[ -]dmstats ([a-z]+)|^([a-z]+)(?= -))([^#|)>]*)/.exec(code) ?? [];
    const known = options.get(named ?? bare ?? '');
    if (!known) return named ? [named] : [];
    return flagsIn(rest).filter((flag) => flag !== '--help' && !known.includes(flag));
  });
  const alone = isManPage(page)
    ? capturesOf(page.text, /\bFl (\S+)/g).map((flag) => `-${flag}`)
    : spansOf(page)
        .filter((span) => span.startsWith('-'))
        .flatMap(flagsIn);
  // A report's own page may name only that report's options, and those of a report that it links to.
  const own = [page.path, ...linksOf(page)].map((path) => options.get(/(\w+)\.md/.exec(path)?.[1] ?? ''));
  const known = (own[0] ? own : [...options.values()]).flat();
  const isKnown = page.path.includes('openmetrics') ? isOpenMetricsOption : (flag: string) => known.includes(flag);
  return [...inCommandLines, ...alone.filter((flag) => !isKnown(flag))];
}

function missingFiles(page: Page) {
  const paths = found(
    page,
    /(?<![\w/$.-])(?:\.\/)?((?:src|native|test|scripts|bench|config|docs|examples|debian|rpm|dist|\.ci)\/(?:[\w./-]|\{[\w,.-]+\})*)/g,
  );
  // In a table's row, a bare folder lies in one of the parts that the row names.
  const folders = page.text.split('\n').flatMap((row) => {
    const parents = row.startsWith('| `src/') ? capturesOf(row, /`(src\/[\w/]+)`/g) : [];
    const isMissing = (folder: string) => parents.every((parent) => !existsSync(join(parent, folder)));
    return parents.length > 0 ? capturesOf(row, /`([\w-]+\/)`/g).filter(isMissing) : [];
  });
  const missing = paths.flatMap((path) => expandBraces(path.replace(/\.$/, ''))).filter((path) => !existsSync(path));
  return [...missing, ...folders];
}

function unknownScripts(page: Page) {
  const { scripts } = JSON.parse(readFileSync('package.json', 'utf8'));
  const benchmarks = capturesOf(sources.get('bench/run.ts')!, /^ {2}\['(\w+)', /gm);
  return [
    ...found(page, /npm run ([\w:]+)/g).filter((name) => !(name in scripts)),
    ...found(page, /npm run bench -- ([a-z]+)/g).filter((name) => !benchmarks.includes(name)),
  ];
}

function unknownConfiguration(page: Page) {
  const views = sources.get('config/pmrep/pcp-dmstats.conf')!;
  return [
    ...found(page, /pmrep :([\w-]+)/g).filter((view) => !views.includes(`[${view}]`)),
    ...found(page, /^pcp-dmstats\/(?!pmda|json)(\w+)$/g).filter((group) => !existsSync(`config/pmlogconf/${group}`)),
  ];
}

const words = new Set([...sources].flatMap((pathAndText) => pathAndText.join(' ').match(/\w+/g) ?? []));
for (const part of metrics.flatMap((name) => name.split('.'))) words.add(part);

/** Keys, labels, findings, functions, variables and installed files must at least be spelt as in the source. */
function unknownNames(page: Page) {
  const spans = spansOf(page);
  const identifiers = spans.flatMap(
    (span) => span.match(/\b(?:[a-zA-Z]\w*_\w+|[A-Z]?[a-z]+[A-Z][a-z]\w*)\b(?!\*)/g) ?? [],
  );
  const installed = spans.flatMap((span) => capturesOf(span, /^(?:\$PCP_\w+|\/\w+)\/\S*?([a-z.][\w.-]+)\/?$/g));
  const hyphenated = spans.filter((span) => /^[a-z]+(-[a-z]+)+$/.test(span));
  const texts = [...sources].flat();
  return [
    ...identifiers.filter((name) => !words.has(name)),
    ...[...installed, ...hyphenated].filter((name) => !texts.some((text) => text.includes(name))),
  ];
}

describe.each([
  ['link', brokenLinks, '[a](none.md) [b](check.md#none) [c](check.md#findings)', ['none.md', 'check.md#none']],
  [
    'metric',
    unknownMetrics,
    '`vdo.dev.used_percent` `dmraid.{legs.failed,none}` `dmstats.area.*` `disk.dm.reed` `dmthin_pool_none`',
    ['vdo.dev.used_percent', 'dmraid.none', 'disk.dm.reed', 'dmthin_pool_none'],
  ],
  [
    'command and option',
    unknownOptions,
    '`pcp dmstats check --heatmap -a X` `pcp dmstats none` `--nothing` `--top 3`',
    ['--heatmap', 'none', '--nothing'],
  ],
  [
    'file',
    missingFiles,
    '`src/{cli,none}` `test/none.ts`\n| `src/json` | `parse/` `gone/` |',
    ['src/none', 'test/none.ts', 'gone/'],
  ],
  ['npm script', unknownScripts, '`npm run none` `npm run bench -- nothing`', ['none', 'nothing']],
  [
    'view and group',
    unknownConfiguration,
    '`pmrep :none` `pcp-dmstats/nothing` `pcp-dmstats/lvm`',
    ['none', 'nothing'],
  ],
  [
    'other name',
    unknownNames,
    '`days_left` `days_lefft` `extractJsonn` `pool-fulll` `$PCP_VAR_DIR/config/dm/last-goood.conf`',
    ['days_lefft', 'extractJsonn', 'last-goood.conf', 'pool-fulll'],
  ],
])('each %s', (_, check, wrongText, wrongNames) => {
  test('that the manual names exists', () => {
    const wrong = manual.flatMap((page) => check(page).map((name) => ({ name, path: page.path })));
    expect(
      wrong
        .filter(({ name }) => !EXCEPTIONS.has(name))
        .map(({ name, path }) => `${path}: ${name}`)
        .join('\n'),
    ).toBe('');
  });

  test('that is made up is noticed', () => {
    expect(check({ path: 'docs/made-up.md', text: wrongText })).toEqual(wrongNames);
  });
});

test('a wrong option or metric in a man page is noticed', () => {
  const page = { path: 'docs/man/made-up.1', text: '.It Fl a , Fl -nothing\n.Ql pminfo dmthin.none\n' };
  expect([...unknownOptions(page), ...unknownMetrics(page)]).toEqual(['--nothing', 'dmthin.none']);
});

test('the command takes the other names of its options', async () => {
  for (const flag of SYNONYMS) {
    const { stdout, stderr } = await cli(['capacity', flag]);
    expect(stdout + stderr).toContain(`${flag} needs`);
  }
});

test('the man page has an entry for each command, and names each option of the reports', () => {
  const { text } = pageAt('docs/man/pcp-dmstats.1');
  expect(capturesOf(text, /^\.It Cm (\w+)$/gm).sort()).toEqual([...options.keys()].sort());
  const named = capturesOf(text, /(?:\bFl|,) -([a-z-]+)/g).map((name) => `--${name}`);
  const long = new Set([...options.values()].flat().filter((flag) => flag.startsWith('--')));
  expect([...long].filter((flag) => !named.includes(flag) && !SYNONYMS.includes(flag))).toEqual([]);
});

test.each([
  ['check.md', 'finding', [...FINDING_KINDS]],
  ['monitoring.md', 'pmie rule', readdirSync('config/pmieconf')],
  ['recording.md', 'pmlogconf group', readdirSync('config/pmlogconf')],
  ['library.md', 'export', Object.keys(agentLibrary)],
  ['json-library.md', 'export', Object.keys(jsonLibrary)],
  ['architecture.md', 'part', readdirSync('src').filter((name) => !name.endsWith('.ts'))],
])('%s names each %s', (file, _, names) => {
  const named = found(pageAt(`docs/${file}`), /([\w-]+)/g);
  expect(names.filter((name) => !named.includes(name))).toEqual([]);
});

test('the index in the README has each page', () => {
  const { text } = pageAt('README.md');
  const index = linksOf({ path: 'README.md', text: text.slice(text.indexOf('\n## Manual')) });
  const pages = manual.filter((page) => !isManPage(page) && page.path !== 'README.md');
  expect(pages.map(({ path }) => path).filter((path) => !index.includes(path))).toEqual([]);
});

test('each page that the program, its scripts or its configuration name exists', () => {
  const named = [...sources.values()].flatMap((text) => capturesOf(text, /\b(docs\/[\w-]+\.md)/g));
  expect(named).toContain('docs/install.md');
  expect(named.filter((path) => !existsSync(path))).toEqual([]);
});
