import { QUIET, type Settings } from '../settings.js';
import { COLUMNS } from './parse.js';

const SORT_KEYS = { vg: 'vg_name', pv: 'pv_uuid', lv: 'lv_name', seg: 'seg_start', pvseg: 'pvseg_start' } as const;

// Overrides lvm.conf, so that the output has the form that the parser expects.
const FORMAT = `report { compact_output=0 compact_output_cols="" buffered=1 columns_as_rows=0 list_item_separator="," mark_hidden_devices=1 }`;

/**
 * The arguments of a report that locks and writes nothing. --readonly alone still locks and rewrites the hints and the
 * devices file. `deviceSettings` go into the section "devices".
 */
export function reportArguments({ hasNoLocking }: Settings, deviceSettings: string): string[] {
  const noWrites = hasNoLocking ? 'hints="none" search_for_devnames="none"' : 'write_cache_state=0';
  const devices = `devices { ${noWrites} ignore_suspended_devices=1 ${deviceSettings} }`;
  return [
    ...['fullreport', '--readonly', ...(hasNoLocking ? ['--nolocking'] : []), '--all'],
    ...['--reportformat', 'json', '--units', 'b', '--nosuffix', '--binary'],
    ...['--config', `${QUIET} ${FORMAT} ${devices}`],
    ...(Object.keys(COLUMNS) as (keyof typeof COLUMNS)[]).flatMap((part) => {
      return ['--configreport', part, '--options', COLUMNS[part], '--sort', SORT_KEYS[part]];
    }),
  ];
}
