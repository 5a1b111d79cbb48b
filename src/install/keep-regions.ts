import { existsSync, realpathSync, statSync } from 'node:fs';
import { configurationPath, readConfiguration } from '../agents/dm/configuration/file.js';
import { replaceFile } from './rollback/snapshot.js';

/** Throws at a mistake in the configuration, because the agent would then ignore the new rule too. */
export async function hasRuleForAllDevices(): Promise<boolean> {
  const path = configurationPath();
  const rule = (await readConfiguration(path)).configuration.keeps.find(({ text }) => / (["']?)\*\1$/.test(text));
  if (rule && !rule.layout) throw new Error(`${path}: line ${rule.line}, "${rule.text}", forbids what --keep asks for`);
  return rule !== undefined;
}

/** Adds "keep *" as the last rule, so that the user's own rules still decide first. */
export async function keepAllRegions(): Promise<void> {
  const path = configurationPath();
  if (await hasRuleForAllDevices()) return console.log(`${path} already has "keep *".`);
  const { text } = await readConfiguration(path);
  const newline = text.includes('\r\n') ? '\r\n' : '\n';
  const file = existsSync(path) ? realpathSync(path) : path;
  const mode = statSync(file, { throwIfNoEntry: false })?.mode;
  replaceFile(file, `${text}${/(^|\n)$/.test(text) ? '' : newline}keep *${newline}`, mode);
  console.log(`Added "keep *" to ${path}: every device now gets a region with a histogram, also after a reboot.`);
}
