import * as common from '@grafana/grafana-foundation-sdk/common';
import * as dashboard from '@grafana/grafana-foundation-sdk/dashboard';
import * as heatmap from '@grafana/grafana-foundation-sdk/heatmap';
import * as prometheus from '@grafana/grafana-foundation-sdk/prometheus';
import * as stat from '@grafana/grafana-foundation-sdk/stat';
import * as table from '@grafana/grafana-foundation-sdk/table';
import * as timeseries from '@grafana/grafana-foundation-sdk/timeseries';

export const DATA_SOURCE: common.DataSourceRef = { type: 'prometheus', uid: '${datasource}' };
/** Grafana takes 15 s unless told, which leaves a rate with a single sample and no value. */
const SCRAPE_INTERVAL = '1m';

/** An expression, and the legend of its series. */
export type Series = readonly [expression: string, legend: string];

function query([expression, legend]: Series, index = 0): prometheus.DataqueryBuilder {
  return new prometheus.DataqueryBuilder()
    .datasource(DATA_SOURCE)
    .refId(String.fromCharCode('A'.charCodeAt(0) + index))
    .expr(expression)
    .legendFormat(legend)
    .interval(SCRAPE_INTERVAL);
}

/** `color` holds from `value` up. */
export function threshold(below: string, value: number, color: string): dashboard.ThresholdsConfigBuilder {
  return new dashboard.ThresholdsConfigBuilder().mode(dashboard.ThresholdsMode.Absolute).steps([
    { value: null, color: below },
    { value, color },
  ]);
}

export function tile(title: string, series: Series): stat.PanelBuilder {
  return (
    new stat.PanelBuilder()
      .title(title)
      .datasource(DATA_SOURCE)
      .withTarget(query(series).instant())
      .reduceOptions(new common.ReduceDataOptionsBuilder().calcs(['last']))
      .graphMode(common.BigValueGraphMode.None)
      // Green is for a 0 that was measured, and never for a lack of data.
      .thresholds(threshold('text', 0, 'text'))
      .noValue('No data')
      .span(6)
      .height(3)
  );
}

export function countTile(title: string, expression: string, color: string): stat.PanelBuilder {
  const steps = [
    { value: null, color: 'text' },
    { value: 0, color: 'green' },
    { value: 1, color },
  ];
  return tile(title, [expression, title]).thresholds(
    new dashboard.ThresholdsConfigBuilder().mode(dashboard.ThresholdsMode.Absolute).steps(steps),
  );
}

/** A row for each series. `columns` has the heading for each label. */
export function list(title: string, expression: string, columns: Record<string, string>): table.PanelBuilder {
  const options = {
    excludeByName: { Time: true, Value: true },
    indexByName: Object.fromEntries(Object.keys(columns).map((label, index) => [label, index])),
    renameByName: columns,
  };
  return new table.PanelBuilder()
    .title(title)
    .datasource(DATA_SOURCE)
    .withTarget(query([expression, '']).instant().format(prometheus.PromQueryFormat.Table))
    .withTransformation({ id: 'organize', options })
    .span(24)
    .height(7);
}

export function graph(title: string, unit: string, ...series: Series[]): timeseries.PanelBuilder {
  return new timeseries.PanelBuilder()
    .title(title)
    .datasource(DATA_SOURCE)
    .targets(series.map((each, index) => query(each, index).range()))
    .legend(
      new common.VizLegendOptionsBuilder()
        .showLegend(true)
        .displayMode(common.LegendDisplayMode.List)
        .placement(common.LegendPlacement.Bottom),
    )
    .unit(unit)
    .min(0)
    .span(8)
    .height(8);
}

export function fullnessGraph(title: string, warningPercent: number, series: Series): timeseries.PanelBuilder {
  return graph(title, 'percent', series)
    .max(100)
    .thresholds(threshold('transparent', warningPercent, 'orange'))
    .thresholdsStyle(new common.GraphThresholdsStyleConfigBuilder().mode(common.GraphThresholdsStyleMode.Dashed));
}

/** `expression` gives cumulative bins by the label le, in seconds. */
export function latencyHeatmap(title: string, expression: string): heatmap.PanelBuilder {
  return new heatmap.PanelBuilder()
    .title(title)
    .datasource(DATA_SOURCE)
    .withTarget(query([expression, '{{le}}']).range().format(prometheus.PromQueryFormat.Heatmap))
    .calculate(false)
    .rowsFrame(new heatmap.RowsHeatmapOptionsBuilder().layout(common.HeatmapCellLayout.Le))
    .yAxis(new heatmap.YAxisConfigBuilder().unit('s'))
    .cellValues(new heatmap.CellValuesBuilder().unit('iops'))
    .span(24)
    .height(10);
}
