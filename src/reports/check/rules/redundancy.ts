import { command } from '../../../advice/commands.js';
import { hasAllData, legRemedy, mismatchRemedy } from '../advice/arrays.js';
import { kernelLog, layoutOf } from '../advice/looks.js';
import { LVM_STEP_SECONDS, type Problem } from '../finding.js';
import type { Limits } from '../limits.js';
import type { Storage } from '../storage.js';
import { counted, listed, percentText } from '../../output/format.js';

const PATH_STATUS = 'dmmultipath.path.device.device_status';

export function* arrays(storage: Storage): Generator<Problem> {
  const { values } = storage;
  for (const device of values.instances('dmraid.legs.failed', 'dmraid.rebuilding', 'dmraid.mismatches')) {
    const number = (name: string): number => values.number(`dmraid.${name}`, device) ?? 0;
    if (number('legs.failed') > 0) {
      const summary = `has ${counted(number('legs.failed'), 'failed leg')}`;
      const state = ['level', 'legs.health'].flatMap((name) => values.text(`dmraid.${name}`, device) ?? []).join(' ');
      const cause = `${summary}${state && ` (${state})`}${hasAllData(storage, device) === false ? ', which is more than it can spare' : ''}`;
      // A leg is also absent while LVM adds or removes it.
      const settlesIn = /^[Aa-]+$/.test(values.text('dmraid.legs.health', device) ?? '') ? LVM_STEP_SECONDS : undefined;
      yield { level: 'critical', kind: 'failed-leg', device, summary, cause, settlesIn, ...legRemedy(storage, device) };
    }
    if (number('log_failed') > 0) {
      const [summary, cause] = ['has a failed log', 'has a failed journal or mirror log'];
      const remedy = layoutOf(storage, device, 'Find the disk that holds it, and bring that back or replace it');
      yield { level: 'critical', kind: 'failed-log', device, summary, cause, ...remedy };
    }
    if (number('rebuilding') > 0) {
      const percent = values.number('dmraid.sync.percent', device);
      const progress = percent === undefined ? '' : ` (${percentText(percent)} done)`;
      yield {
        level: 'warning',
        kind: 'rebuild',
        device,
        summary: 'is rebuilding',
        cause: `is rebuilding a leg${progress}, which gives no redundancy yet`,
        advice: 'It ends by itself. Watch it',
        command: command('pcp dmstats check'),
      };
    }
    if (number('mismatches') > 0) {
      yield {
        level: 'warning',
        kind: 'scrub-mismatches',
        device,
        summary: 'has mismatches',
        cause: `has ${counted(number('mismatches'), 'sector')} in which a scrub found mismatches`,
        ...mismatchRemedy(storage, device),
      };
    }
  }
}

interface Paths {
  readonly active: string[];
  readonly failed: string[];
}

function pathsByMap({ values }: Storage): Map<string, Paths> {
  const maps = new Map<string, Paths>();
  for (const instance of values.instances(PATH_STATUS)) {
    const [, map, path] = /^(.+?):path_\d+:(.+)$/.exec(instance) ?? [];
    const status = values.text(PATH_STATUS, instance);
    if (map === undefined || (status !== 'active' && status !== 'failed')) continue;
    if (!maps.has(map)) maps.set(map, { active: [], failed: [] });
    maps.get(map)![status].push(path!);
  }
  return maps;
}

export function* multipathMaps(storage: Storage, { leastPaths }: Limits): Generator<Problem> {
  const { values } = storage;
  const maps = pathsByMap(storage);
  for (const device of new Set([...values.instances('dmmultipath.paths.active'), ...maps.keys()])) {
    const paths = maps.get(device) ?? { active: [], failed: [] };
    // The stock agent has no counts.
    const active = values.number('dmmultipath.paths.active', device) ?? paths.active.length;
    const failed = values.number('dmmultipath.paths.failed', device) ?? paths.failed.length;
    const expected = leastPaths ?? values.number('dmmultipath.paths.expected', device) ?? 1;
    if (active >= Math.max(1, expected) && failed === 0) continue;
    const which = paths.failed.length > 0 ? ` (${listed(paths.failed)})` : '';
    const restore = 'find out what broke the link to the storage, and restore it';
    if (active === 0) {
      const cause = `has no working path, so its I/O waits or fails${failed > 0 ? `: ${failed} failed${which}` : ''}`;
      const remedy = kernelLog(`A path that works is taken back by multipathd, so ${restore}`);
      yield { level: 'critical', kind: 'no-paths', device, summary: 'has no paths', cause, ...remedy };
    } else {
      const summary = `has lost ${counted(Math.max(failed, expected - active), 'path')}`;
      const cause = `${summary}${which}, and has ${active} left`;
      const remedy = kernelLog(
        failed === 0 && leastPaths === undefined
          ? `If that is on purpose, add the line "paths ${device} ${active}" to pcp-dmstats.conf. Otherwise ${restore}`
          : `A path that works is taken back by multipathd, so ${restore}`,
      );
      yield { level: 'warning', kind: 'lost-path', device, summary, cause, ...remedy };
    }
  }
}
