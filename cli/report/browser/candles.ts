import type { CandleChart } from '../charts.ts';
import { brief, dayAndMonth, exact, longTime } from '../format.ts';
import { axis, baseOption, colour, type Option } from './style.ts';

const PIXELS_PER_CANDLE = 7;
const PIXELS_PER_DIGIT = 7;

/** It opens on as many of the latest candles as the width shows clearly. */
export function candleOption({ title, candles }: CandleChart, width: number): Option {
  const starts = candles.map(([start]) => start);
  const isDaily = starts.every((start) => start.includes('T00:00'));
  const timeLabel = (start: string): string =>
    isDaily ? dayAndMonth(start) : `${dayAndMonth(start)} ${start.slice(11, 16)}`;
  const priceLabel = (price: number): string => exact(price.toPrecision(10));
  const digits = Math.max(...candles.map(([, , high]) => exact(Number(high).toPrecision(6)).length), 5);
  const sides = { left: 4, right: 14 + digits * PIXELS_PER_DIGIT, outerBoundsMode: 'none' } as const;
  const time = { type: 'category', data: starts, ...axis(timeLabel, { isRuled: false }) } as const;
  const [up, down] = [colour('good'), colour('bad')];
  const faint = { lineStyle: { color: colour('muted') }, areaStyle: { color: colour('line') } };
  return {
    ...baseOption((index) => {
      const [start = '', ...values] = candles[index] ?? [];
      const labels = ['Open', 'High', 'Low', 'Close', 'Volume'];
      return [title, ['UTC', longTime(start)], ...labels.map((label, at) => [label, exact(values[at] ?? 0)] as const)];
    }),
    axisPointer: { link: [{ xAxisIndex: 'all' }] },
    grid: [
      { ...sides, top: 8, bottom: 130 },
      { ...sides, height: 52, bottom: 58 },
    ],
    xAxis: [
      { ...time, show: false },
      {
        ...time,
        gridIndex: 1,
        axisTick: { show: true, alignWithLabel: true, lineStyle: { color: colour('muted') } },
        axisLabel: { ...time.axisLabel, align: 'left', padding: [0, 12, 0, 0] },
      },
    ],
    yAxis: [
      { scale: true, position: 'right', ...axis(priceLabel, { isRuled: true }) },
      { gridIndex: 1, position: 'right', splitNumber: 1, ...axis(brief, { isRuled: true }) },
    ],
    dataZoom: {
      type: 'slider',
      xAxisIndex: [0, 1],
      startValue: Math.max(candles.length - Math.floor(width / PIXELS_PER_CANDLE), 0),
      left: sides.left,
      right: sides.right,
      bottom: 6,
      height: 22,
      showDetail: false,
      brushSelect: false,
      borderColor: colour('line'),
      fillerColor: `${colour('accent')}22`,
      handleStyle: { color: colour('card'), borderColor: colour('muted') },
      dataBackground: faint,
      selectedDataBackground: { ...faint, lineStyle: { color: colour('accent') } },
    },
    series: [
      {
        type: 'candlestick',
        barMaxWidth: 14,
        data: candles.map(([, open, high, low, close]) => [open, close, low, high].map(Number)),
        itemStyle: { color: up, borderColor: up, color0: down, borderColor0: down },
      },
      {
        type: 'bar',
        xAxisIndex: 1,
        yAxisIndex: 1,
        barMaxWidth: 14,
        data: candles.map(([, open, , , close, volume]) => ({
          value: Number(volume),
          itemStyle: { color: Number(close) < Number(open) ? down : up, opacity: 0.45 },
        })),
      },
    ],
  };
}
