import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { addresses } from '../../functions/pipelines/addresses/pipeline.ts';
import { market } from '../../functions/pipelines/market/pipeline.ts';
import { sales } from '../../functions/pipelines/sales/pipeline.ts';
import { cliOnNewLake } from '../support/cli.ts';
import { scratchFolder } from '../support/files.ts';
import { testLake } from '../support/lake.ts';
import { dumpFile, pageOf, salesFile, tradesFile } from './support.ts';

const series = (length, make) => Array.from({ length }, (_, index) => make(index));

describe('a large lake', () => {
  it('gives its six busiest markets, each over its last year, at a width that keeps the candles few', async () => {
    const lake = await testLake(market);
    const hourly = series(601, (hour) => ['BTCUSD', Date.UTC(2025, 0, 1, hour), 100, 1]);
    const others = series(7, (index) => [`C${index}USD`, '2025-01-01', 1, 1]);
    await lake.load(tradesFile([['BTCUSD', '2023-01-01', 1, 1], ...hourly, ...others]), { refresh: 'all' });
    const { text, charts } = await pageOf(lake);
    expect(charts.map(({ candles }) => candles.length)).toEqual([26, 1, 1, 1, 1, 1]);
    expect(text.market).toMatch(/Daily candles, 1 Jan – 26 Jan 2025.*the 6 busiest of 8 markets/);
  });

  it('gives its last twelve months of sales, ten products, and only the start of a long name', async () => {
    const lake = await testLake(sales);
    const lines = series(12, (index) => ['2025-12-31', index, `Item ${'x'.repeat(1000)}`, 1, 1]);
    await lake.load(salesFile([['2024-12-31', 'old', 'Old', 1, 500], ['2025-01-01', 0, '', 1, 1], ...lines]));
    const { text, charts } = await pageOf(lake);
    expect(charts[0].days).toHaveLength(365);
    expect(text.sales).toMatch(/Total 13.00.*Products 12.*has earlier sales/);
    expect(text.sales.match(/Item x{115}…/g)).toHaveLength(10);
  });

  it('gives its last 90 days of address changes, with a gap for a day without a dump', async () => {
    const lake = await testLake(addresses);
    for (const [index, date] of ['2024-01-01', '2024-01-02', '2025-01-01'].entries()) {
      await lake.load(dumpFile(date, [['Rue Haute', 10 + index]]), { date });
    }
    expect((await pageOf(lake)).charts[0].series[0].values).toEqual([...Array(89).fill(null), 1]);
  });
});

it('tells a fresh pipeline from a stale one and from one whose last run failed', async () => {
  const lake = await testLake(addresses);
  lake.setClock('2025-01-01T06:00:00Z');
  await lake.load(dumpFile('2025-01-01', [['Rue Haute', 1]]), { date: '2025-01-01' });
  const runsAt = async (moment) => {
    lake.setClock(moment);
    return (await pageOf(lake)).text.runs;
  };
  expect(await runsAt('2025-01-01T09:00:00Z')).toContain('addresses Loaded 3 h ago 1 Jan 2025, 06:00');
  expect(await runsAt('2025-01-04T06:00:00Z')).toContain('addresses Stale: loaded 3 days ago');
  await expect(lake.load(tradesFile([['BTCUSD', 0, 1, 1]]), { date: '2025-01-04' })).rejects.toThrow();
  expect(await runsAt('2025-01-04T07:00:00Z')).toMatch(/addresses Last run failed.*Failed.*does not look like/);
});

describe('firnlake report', () => {
  it('writes firnlake-report.html where it is run, and creates no lake', async () => {
    const cwd = scratchFolder();
    const { code, stdout } = await cliOnNewLake(join(cwd, 'lake')).start(['report'], { cwd }).ended;
    expect({ code, stdout }).toEqual({ code: 0, stdout: expect.stringContaining('firnlake-report.html') });
    expect(readFileSync(join(cwd, 'firnlake-report.html'), 'utf8')).toContain('<code>firnlake demo</code>');
    expect(existsSync(join(cwd, 'lake'))).toBe(false);
  });

  it('writes nothing in a dry run, or under a name that is not a page', async () => {
    const [cli, folder] = [cliOnNewLake(), scratchFolder()];
    for (const [name, code, ...flags] of [
      ['a.html', 0, '--dry-run'],
      ['a.csv', 2],
      ['missing/a.html', 2],
    ]) {
      expect(await cli.run('report', '--out', join(folder, name), ...flags)).toMatchObject({ code });
      expect(existsSync(join(folder, name))).toBe(false);
    }
  });
});
