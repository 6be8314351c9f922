import { BarChart, CandlestickChart, LineChart, ScatterChart } from 'echarts/charts';
import { DataZoomSliderComponent, GridComponent, LegendPlainComponent, TooltipComponent } from 'echarts/components';
import { type EChartsType, init, use } from 'echarts/core';
import { SVGRenderer } from 'echarts/renderers';
import type { Chart } from '../charts.ts';
import { candleOption } from './candles.ts';
import { curveOption } from './curve.ts';
import { dailyOption } from './daily.ts';
import type { Option } from './style.ts';

use([BarChart, CandlestickChart, LineChart, ScatterChart]);
use([DataZoomSliderComponent, GridComponent, LegendPlainComponent, TooltipComponent, SVGRenderer]);

const drawn = new Map<HTMLElement, EChartsType>();

function optionOf(element: HTMLElement): Option {
  const chart = JSON.parse(element.dataset.chart ?? '') as Chart;
  if (chart.kind === 'candles') return candleOption(chart, element.clientWidth);
  return chart.kind === 'daily' ? dailyOption(chart) : curveOption(chart);
}

/** A chart in a hidden panel has no size, and is drawn when it gets one. */
function fit(element: HTMLElement): void {
  if (element.clientWidth === 0) return;
  const existing = drawn.get(element);
  if (existing) {
    existing.resize();
    return;
  }
  const chart = init(element, undefined, { renderer: 'svg' });
  chart.setOption(optionOf(element));
  drawn.set(element, chart);
}

for (const element of document.querySelectorAll<HTMLElement>('[data-chart]')) {
  new ResizeObserver(() => fit(element)).observe(element);
}

matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => {
  for (const chart of drawn.values()) chart.dispose();
  const elements = [...drawn.keys()];
  drawn.clear();
  elements.forEach(fit);
});

for (const group of document.querySelectorAll('.panels')) {
  const buttons = [...group.querySelectorAll('button')];
  const panels = [...group.querySelectorAll<HTMLElement>('.panel')];
  for (const [chosen, button] of buttons.entries()) {
    button.addEventListener('click', () => {
      for (const each of buttons) each.setAttribute('aria-pressed', String(each === button));
      for (const [index, panel] of panels.entries()) panel.hidden = index !== chosen;
    });
  }
}
