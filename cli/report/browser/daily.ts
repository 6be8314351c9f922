import type { DailyChart } from '../charts.ts';
import { brief, dayAndMonth, exact, longDay } from '../format.ts';
import { axis, baseOption, colour, legend, type Option } from './style.ts';

export function dailyOption({ days, series }: DailyChart): Option {
  const hasLegend = series.length > 1;
  const dayAxis = axis(dayAndMonth, { isRuled: false });
  return {
    ...baseOption((index) => [
      longDay(days[index] ?? ''),
      ...series.map(({ name, values }) => {
        const value = values[index] ?? null;
        return [name, value === null ? '–' : exact(value)] as const;
      }),
    ]),
    legend: { ...legend(), show: hasLegend },
    grid: { left: 0, right: 4, top: hasLegend ? 34 : 8, bottom: 0 },
    xAxis: { type: 'category', data: [...days], ...dayAxis, axisLabel: { ...dayAxis.axisLabel, padding: [0, 8] } },
    yAxis: { splitNumber: 4, minInterval: 1, ...axis(brief, { isRuled: true }) },
    series: series.map(({ name, type, tone, values }) => {
      const common = { name, color: colour(tone), data: [...values] };
      return type === 'bar'
        ? { ...common, type, stack: 'all', barMaxWidth: 36, barCategoryGap: '25%' }
        : { ...common, type, symbol: 'none', smooth: true };
    }),
  };
}
