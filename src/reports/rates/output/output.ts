import { isoTime, SECOND } from '../../output/clock.js';
import { recordWriter, type Field } from '../../output/records.js';
import type { Interval } from '../intervals/intervals.js';
import type { Column, Row } from '../definition.js';
import { TextTable, type TextStyle } from './text.js';

export interface RateOutput {
  /** `rows` is undefined where there was nothing to compare with. */
  add(interval: Interval, rows: readonly Row[] | undefined): void;
  flush(): void;
  end(): void;
}

export function textOutput(columns: readonly Column[], style: TextStyle): RateOutput {
  const text = new TextTable(columns, style);
  const flush = (): void => text.flush();
  return { add: ({ time }, rows) => text.add(time, rows), flush, end: flush };
}

export function recordOutput(format: 'csv' | 'json', columns: readonly Column[]): RateOutput {
  const writer = recordWriter(format, ['time', 'seconds', 'device', ...columns.map(({ key }) => key)]);
  return {
    add: ({ time, span }, rows = []) => {
      const stamp = isoTime(time);
      writer.write(
        rows.map(({ name, rates }) => {
          const fields: Field[] = [stamp, span / SECOND, name];
          for (let column = 0; column < columns.length; column++) fields.push(rates?.[column]);
          return fields;
        }),
      );
    },
    flush: () => {},
    end: () => writer.end(),
  };
}
