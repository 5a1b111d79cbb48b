import { manualRemedy, deviceWord, dmsetup, sh } from '../commands.js';
import type { Remedy, Problem } from '../finding.js';
import type { Limits } from '../limits.js';
import type { Storage } from '../storage.js';
import { counted, listed, percentText } from '../../output/format.js';

const PATH_STATUS = 'dmmultipath.path.device.device_status';

function replacement(storage: Storage, device: string): Remedy {
  const path = storage.volumeOf(device)?.path;
  if (!path) return manualRemedy('Replace the disk, and reload the table', device);
  const advice = 'Replace it from free space in the group, or use lvchange --refresh if the disk is back';
  return { advice, command: sh`lvconvert --repair ${path}` };
}

export function* arrays(storage: Storage): Generator<Problem> {
  const { values } = storage;
  for (const device of values.instances('dmraid.legs.failed', 'dmraid.rebuilding', 'dmraid.mismatches')) {
    const number = (name: string): number => values.number(`dmraid.${name}`, device) ?? 0;
    const path = storage.volumeOf(device)?.path;
    if (number('legs.failed') > 0) {
      const summary = `has ${counted(number('legs.failed'), 'failed leg')}`;
      const state = ['level', 'legs.health'].flatMap((name) => values.text(`dmraid.${name}`, device) ?? []).join(' ');
      const cause = state ? `${summary} (${state})` : summary;
      yield { level: 'critical', kind: 'failed-leg', device, summary, cause, ...replacement(storage, device) };
    }
    if (number('log_failed') > 0) {
      const [summary, cause] = ['has a failed log', 'has a failed journal or mirror log'];
      yield { level: 'critical', kind: 'failed-log', device, summary, cause, ...replacement(storage, device) };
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
        command: path ? sh`lvs -a -o name,sync_percent ${path}` : dmsetup('status', device),
      };
    }
    if (number('mismatches') > 0) {
      yield {
        level: 'warning',
        kind: 'scrub-mismatches',
        device,
        summary: 'has mismatches',
        cause: `has ${counted(number('mismatches'), 'sector')} in which a scrub found mismatches`,
        advice: 'Make the legs agree, then scrub again to clear the count',
        command: path ? sh`lvchange --syncaction repair ${path}` : `${dmsetup('message', device)} 0 repair`,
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
    if (active >= leastPaths && failed === 0) continue;
    const which = paths.failed.length > 0 ? ` (${listed(paths.failed)})` : '';
    const remedy = {
      advice: 'Restore the link to the storage, then have the paths checked again',
      command: `multipath -r ${deviceWord(device)}`,
    };
    if (active === 0) {
      const cause = `has no working path, so its I/O waits or fails${failed > 0 ? `: ${failed} failed${which}` : ''}`;
      yield { level: 'critical', kind: 'no-paths', device, summary: 'has no paths', cause, ...remedy };
    } else {
      const summary = `has lost ${counted(Math.max(failed, leastPaths - active), 'path')}`;
      const cause = `${summary}${which}, and has ${active} left`;
      yield { level: 'warning', kind: 'lost-path', device, summary, cause, ...remedy };
    }
  }
}
