import type { BarSeriesOption, CandlestickSeriesOption, LineSeriesOption, ScatterSeriesOption } from 'echarts/charts';
import type {
  DataZoomComponentOption,
  GridComponentOption,
  LegendComponentOption,
  TooltipComponentOption,
} from 'echarts/components';
import type { ComposeOption } from 'echarts/core';
import type { Tone } from '../charts.ts';

export type Option = ComposeOption<
  | BarSeriesOption
  | CandlestickSeriesOption
  | LineSeriesOption
  | ScatterSeriesOption
  | DataZoomComponentOption
  | GridComponentOption
  | LegendComponentOption
  | TooltipComponentOption
>;

/** A title, then pairs of label and value. */
export type Tip = readonly [title: string, ...lines: (readonly [label: string, value: string])[]];

/** The colours live in page.css, which has one set for light and one for dark. */
export function colour(name: Tone | 'muted' | 'line' | 'card'): string {
  return getComputedStyle(document.body).getPropertyValue(`--${name}`).trim();
}

/** What all charts share. `tipAt` describes the data at an index. */
export function baseOption(tipAt: (index: number) => Tip): Option {
  return {
    animation: false,
    textStyle: { fontFamily: getComputedStyle(document.body).fontFamily },
    tooltip: {
      trigger: 'axis',
      confine: true,
      className: 'tip',
      backgroundColor: colour('card'),
      borderColor: colour('line'),
      textStyle: { color: colour('ink'), fontSize: 13 },
      axisPointer: { lineStyle: { color: colour('muted') } },
      formatter: (points) => tipElement(tipAt([points].flat()[0]?.dataIndex ?? 0)),
    },
  };
}

export function legend(): LegendComponentOption {
  const textStyle = { color: colour('muted') };
  return { top: 0, left: 0, padding: 0, itemWidth: 14, itemHeight: 9, itemGap: 14, textStyle };
}

export function axis<Value>(formatter: (value: Value) => string, { isRuled }: { isRuled: boolean }) {
  return {
    axisLine: { show: !isRuled, lineStyle: { color: colour('line') } },
    axisTick: { show: false },
    axisLabel: { color: colour('muted'), fontSize: 11, hideOverlap: true, formatter },
    splitLine: { show: isRuled, lineStyle: { color: colour('line') } },
  };
}

/** Built of elements, because ECharts reads a tooltip that is a string as HTML. */
function tipElement([title, ...lines]: Tip): HTMLElement {
  const element = (tag: string, ...children: (Node | string)[]): HTMLElement => {
    const node = document.createElement(tag);
    node.append(...children);
    return node;
  };
  const pairs = lines.flatMap(([label, value]) => [element('dt', label), element('dd', value)]);
  return element('div', element('b', title), element('dl', ...pairs));
}
