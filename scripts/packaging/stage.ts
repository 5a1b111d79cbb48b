// Usage: stage.ts ROOT. Lays out under ROOT what the Debian and RPM packages install, and lists it as RPM's %files.
import { chmodSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { catalog } from '../../src/install/catalog/catalog.js';
import { installPaths } from '../../src/install/files/paths.js';
import { copy, copyProgram, PACKAGE_NAME, packageFolder } from '../../src/install/files/program.js';
import { PACKAGED_COMMAND, PACKAGED_PATHS, PACKAGED_PROGRAM } from '../../src/install/files/system-package.js';

const DOCS = '/usr/share/doc/pcp-dmstats';
const MAN_PAGES = '/usr/share/man/man1';
const COMPLETION = '/usr/share/bash-completion/completions/pcp-dmstats';

if (process.argv.length !== 3) throw new Error('usage: stage.ts ROOT');
const root = resolve(process.argv[2]!);
const { userConfig, commandLink } = installPaths();

function put(source: string, path: string): void {
  copy(join(packageFolder, source), join(root, path));
}

function link(target: string, path: string): void {
  mkdirSync(dirname(join(root, path)), { recursive: true });
  symlinkSync(relative(dirname(path), target), join(root, path));
}

function filesIn(source: string): string[] {
  return readdirSync(join(packageFolder, source)).map((name) => join(source, name));
}

/** What the agents put under /etc, with its source. A file without our name, such as json/config.json, is PCP's. */
async function configurationFiles(): Promise<[path: string, source: string][]> {
  const files: [string, string][] = [];
  for (const load of catalog.values()) {
    const { userFiles = {}, supportFiles = [] } = await load();
    for (const [path, source] of Object.entries(userFiles)) files.push([join(userConfig, path), source]);
    for (const [place, folder] of supportFiles) {
      if (!place.startsWith('$PCP_SYSCONF_DIR')) continue;
      const path = place.replace('$PCP_SYSCONF_DIR', userConfig);
      for (const source of filesIn(folder)) files.push([join(path, basename(source)), source]);
    }
  }
  return files.filter(([path]) => path.includes(PACKAGE_NAME));
}

function putProgram(): void {
  const folder = join(root, PACKAGED_PROGRAM);
  copyProgram(packageFolder, folder);
  for (const name of readdirSync(folder, { recursive: true, encoding: 'utf8' })) {
    const path = join(folder, name);
    if (/^node_modules.*\/(?!LICEN)[^/]*\.md$/i.test(name)) rmSync(path);
    if (!/\.(js|ts)$/.test(name)) continue;
    // A #! line would add a dependency to the RPM and a lintian warning, and none of these files is run directly.
    writeFileSync(path, readFileSync(path, 'utf8').replace(/^#!.*/, ''));
    chmodSync(path, 0o644);
  }
}

function putCommand(): void {
  // The node that the package depends on, and not the first on somebody's PATH.
  const script = `#!/bin/sh\nexec /usr/bin/node ${PACKAGED_PROGRAM}/dist/cli/main.js "$@"\n`;
  mkdirSync(dirname(join(root, PACKAGED_COMMAND)), { recursive: true });
  writeFileSync(join(root, PACKAGED_COMMAND), script, { mode: 0o755 });
  link(PACKAGED_COMMAND, commandLink);
}

function putDocs(): void {
  const manual = filesIn('docs').filter((source) => source !== 'docs/man');
  for (const source of ['README.md', 'CHANGELOG.md', 'CONTRIBUTING.md', 'examples', ...manual])
    put(source, join(DOCS, source));
  link(join(PACKAGED_PROGRAM, 'config'), join(DOCS, 'config'));
  for (const page of filesIn('docs/man')) put(page, join(MAN_PAGES, basename(page)));
}

process.umask(0o022);
putProgram();
putCommand();
putDocs();
put('config/completion/pcp-dmstats', COMPLETION);
const configuration = await configurationFiles();
for (const [path, source] of configuration) put(source, path);
const shared = [PACKAGED_COMMAND, commandLink, COMPLETION];
writeFileSync(join(root, PACKAGED_PATHS), [...shared, ...configuration.map(([path]) => path), ''].join('\n'));

const listing = [
  PACKAGED_PROGRAM,
  ...shared,
  ...configuration.map(([path]) => `%config(noreplace) ${path}`),
  `%doc ${DOCS}`,
  `${MAN_PAGES}/${PACKAGE_NAME}*`,
];
console.log(listing.join('\n'));
