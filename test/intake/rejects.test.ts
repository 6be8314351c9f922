import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { neutralise } from '../../functions/engine/spreadsheet-text.ts';
import { column } from '../../functions/engine/tables.ts';
import { Workspace } from '../../functions/intake/workspace.ts';
import { scratchFolder } from '../support/files.ts';
import { goodRows, layoutOf, load, orders, withIntake } from './support.ts';

const HEADER = 'code,label,unit_price,quantity';
const places = ({ rejected }) => rejected.map(({ line, reason, text }) => [line, reason, text]);
const NOT_A_PRICE = 'unit_price is not a number of at most 18 digits and 10 decimal places';

describe('rejected rows', () => {
  it('keep their line and text, after line breaks in cells and blank lines', async () => {
    const result = await load(`${HEADER}\r\na,"x\r\ny",1,1\r\n\r\nb,"p\r\nq",cheap,1\r\n,,,\r\n,é,2,2\r\nc,,NA,3`);
    expect(places(result)).toEqual([
      [5, `${NOT_A_PRICE}: cheap`, 'b,"p\r\nq",cheap,1'],
      [8, 'code is missing', ',é,2,2'],
      [9, 'unit_price is missing', 'c,,NA,3'],
    ]);
    expect(result.rejected[0].file).toBe('orders.csv');
    expect(result.counts).toEqual({ read: 4, accepted: 1, duplicates: 0, skipped: 0, rejected: 3, rejectedValues: 0 });
  });

  it('of the wrong width cost one line each, and still give their key', async () => {
    const result = await load(
      `Title\n${HEADER}\na,x,1,1\nb,x\nc,"open,1,1\nd,"x",1,1\ne,"Le Bourg" nord,1,1\nf,x,1,1,1\n`,
    );
    expect(places(result)).toEqual([
      [4, 'the row has only 2 of 4 fields', 'b,x'],
      [5, 'a quote is not closed', 'c,"open,1,1'],
      [8, 'the row has more than 4 fields', 'f,x,1,1,1'],
    ]);
    expect(result.rows.map(({ label }) => label)).toEqual(['x', 'x', '"Le Bourg" nord']);
    expect(result.remains.map(({ code }) => code)).toEqual(['b', 'c', 'f']);
  });

  it('include one that an unquoted delimiter shifts into an empty last cell', async () => {
    const result = await load(`${HEADER}\na,x,1,\nb,rue,7,1,\nc,x,1,\n`);
    expect(places(result)).toEqual([[3, 'the row has more than 4 fields', 'b,rue,7,1,']]);
  });

  it('include a broken first row of a file without a header', async () => {
    expect(places(await load('1,x\n2,x,1,1\n3,x,1,1\n'))).toEqual([[1, 'the row has only 2 of 4 fields', '1,x']]);
  });

  it('of JSON lines do not take the next lines with them', async () => {
    const lines = [
      '{"code":"a","unit_price":',
      '{"code":"b","unit_price":1}',
      '{"code":"c',
      'oops',
      '{"code":1,}',
      '{"code":"d"}',
    ];
    const result = await load(`{"code":"z","unit_price":1}\n${lines.join('\n')}\n{"code":`);
    expect(result.rows.map(({ code }) => code)).toEqual(['z', 'b']);
    expect(result.rejected.map(({ line, text }) => [line, text])).toEqual([
      [2, lines[0]],
      ...[2, 3, 4, 5].map((index) => [index + 2, lines[index]]),
      [8, '{"code":'],
    ]);
  });

  it('of indented JSON lines do not either', async () => {
    const good = '  {"code":"a","unit_price":1}\n';
    const { counts } = await load(`${good}  {"code":"b"\n${good.repeat(3)}`);
    expect(counts).toMatchObject({ accepted: 4, rejected: 1 });
  });

  it('of a pretty-printed array keep their text, digit for digit', async () => {
    const bad = '{\n  "code": "b",\n  "unit_price": 0.12345678901234567890\n }';
    const result = await load(`[\n {"code": "a", "unit_price": 1},\n ${bad},\n null\n]`);
    expect(places(result)).toEqual([
      [3, `${NOT_A_PRICE}: 0.12345678901234567890`, bad],
      [7, 'code is missing', 'null'],
    ]);
  });

  it('of Parquet have their row number and their values', async () => {
    const path = join(scratchFolder(), 'orders.parquet');
    const rows = "FROM (VALUES ('a', 0.1::DOUBLE + 0.2), ('b', 'inf'::DOUBLE)) t(code, unit_price)";
    await withIntake({}, ({ duck }) => duck.run(`COPY (${rows}) TO '${path}'`));
    const result = await load(readFileSync(path));
    expect(result.rows).toMatchObject([{ unit_price: '0.3' }]);
    expect(places(result)).toEqual([[2, `${NOT_A_PRICE}: Infinity`, '{"code":"b","unit_price":Infinity}']]);
  });
});

it('does not take the decimal commas of a file without a header for its delimiter', async () => {
  const { rows } = await load('1;0,5;1,25\n2;1,5;2,25\n');
  expect(rows.map(({ unit_price }) => unit_price)).toEqual(['1.25', '2.25']);
});

it('gives the doubles of Parquet their shortest text', async () => {
  const path = join(scratchFolder(), 'orders.parquet');
  await withIntake({}, ({ duck }) => duck.run(`COPY (SELECT pow(2, 81) AS amount) TO '${path}'`));
  const { rows } = await load(readFileSync(path), layoutOf({ amount: { type: 'decimal(38,0)' } }));
  expect(rows).toEqual([{ amount: '2417851639229258300000000' }]);
});

it('keeps a stray zero byte in a text', async () => {
  expect((await load(`${HEADER}\na,x\0y,1,1\n`)).rows).toMatchObject([{ label: 'x\0y' }]);
});

it('keeps a row whose optional value is unreadable, and reports the value', async () => {
  const { rows, rejectedValues, counts } = await load(`${HEADER},paid\na,x,1,1,1\nb,x,1,1.5,maybe\nc,x,,many,1\n`);
  expect(rows[1]).toMatchObject({ code: 'b', quantity: null, paid: null });
  expect(rejectedValues).toEqual([
    { file: 'orders.csv', line: 3, column_name: 'paid', value: 'maybe', reason: 'paid is not true or false' },
    { file: 'orders.csv', line: 3, column_name: 'quantity', value: '1.5', reason: 'quantity is not a whole number' },
  ]);
  expect(counts).toMatchObject({ accepted: 2, rejected: 1, rejectedValues: 2 });
});

describe('what only shows far into a file', () => {
  const far = (row, last, header = HEADER) =>
    Buffer.concat([Buffer.from(`${header}\n${`${row}\n`.repeat(9000)}`), last]);

  it('makes all of it Windows-1252', async () => {
    const { rows, notes } = await load(far('a,plain,1,1', Buffer.from('b,Crème,1,1\n', 'latin1')));
    expect(rows.at(-1).label).toBe('Crème');
    expect(notes).toEqual([expect.stringContaining('Windows-1252')]);
  });

  it('costs one row of UTF-8', async () => {
    const result = await load(far('a,Crème,1,1', Buffer.from('b,Cr\xffme,1,1\n', 'latin1')));
    expect(new Set(result.rows.map(({ label }) => label))).toEqual(new Set(['Crème']));
    expect(places(result)).toEqual([[9002, expect.stringContaining('not UTF-8'), 'b,Cr\ufffdme,1,1']]);
  });

  it('settles the decimal separator and the order of dates', async () => {
    const last = Buffer.from('b;1.234,5;03/13/2025\n');
    const { rows } = await load(far('a;1.234;03/04/2025', last, 'code;unit_price;sold_at'));
    expect(rows[0]).toMatchObject({ unit_price: '1234', sold_at: '2025-03-04T00:00:00.000Z' });
  });

  it('is a column of a JSON file', async () => {
    const { rows } = await load(
      `${'{"code":"a","unit_price":1}\n'.repeat(2000)}{"code":"b","unit_price":1,"Label":"x"}`,
    );
    expect(rows.at(-1).label).toBe('x');
  });

  it('does not split a cell of several lines where a reader splits the file', async () => {
    const cell = `x\n${'b,y,1,1\n'.repeat(500)}z`;
    const { counts } = await load(
      `${HEADER}\n${`a,"${cell}",1,1\n`.repeat(2100)}`,
      layoutOf({ code: orders.fields.code }),
    );
    expect(counts).toMatchObject({ read: 2100, accepted: 2100 });
  });

  it('is traced to its line in a file so large that it is first read out of order', async () => {
    const filler = `a,${'x'.repeat(4000)},1,1\n`.repeat(8200);
    const result = await load(
      `${HEADER}\n${filler}b,x,,1\n${filler.slice(0, 4007)}`,
      layoutOf({ code: orders.fields.code, unit_price: orders.fields.unit_price }),
    );
    expect(places(result)).toEqual([[8202, 'unit_price is missing', 'b,x,,1']]);
  });
});

it.each([
  ['CSV', `${HEADER}\na,Crème,1,1\nb,x\n`],
  ['CSV that needs repair', Buffer.from(`${HEADER}\na,Crème,1,1\nb,"x,1,1\n`, 'latin1')],
  ['JSON', '\n{"code":"a","label":"Crème","unit_price":1}\n{"code":"b"}'],
])('reads %s that there is no room to unpack', async (_, content) => {
  const full = vi.spyOn(Workspace.prototype, 'hasRoomFor').mockReturnValue(false);
  onTestFinished(() => full.mockRestore());
  const { rows, rejected } = await load(gzipSync(content));
  expect(rows).toMatchObject([{ code: 'a', label: 'Crème' }]);
  expect(rejected).toMatchObject([{ line: 3 }]);
});

describe('a layout', () => {
  it('skips, rejects and drops duplicates by its rules, and the counts add up', async () => {
    const layout = { ...orders, skip: "label = 'test'", reject: { 'it is free': 'unit_price = 0' }, unique: ['code'] };
    const result = await load(`${HEADER}\na,old,1,1\nb,test,,1\nc,x,0,1\na,new,1,1\nd,x,1,1\n`, layout);
    expect(result.rows.map(({ label }) => label).sort()).toEqual(['new', 'x']);
    expect(result.counts).toEqual({ read: 5, accepted: 2, duplicates: 1, skipped: 1, rejected: 1, rejectedValues: 0 });
    expect(places(result)).toEqual([[4, 'it is free', 'c,x,0,1']]);
  });

  it('finds one duplicate among many ids', async () => {
    const ids = Array.from({ length: 100_000 }, (_, index) => `${4e9 + index},x\n`).join('');
    const layout = layoutOf({ id: { type: 'bigint' } }, { unique: ['id'] });
    const { counts } = await load(`id,other\n${ids}4000000007,x\n`, layout);
    expect(counts).toMatchObject({ accepted: 100_000, duplicates: 1 });
  });

  it('numbers its rows, leaving out blank ones', async () => {
    const columns = { quantity: 'row_position', label: 'row_number() OVER (PARTITION BY code ORDER BY row_position)' };
    const { rows } = await load(`${HEADER}\na,,1,\n,,,\nb,,1,\na,,1,\n`, { ...orders, numbered: true, columns });
    expect(rows.map(({ quantity, code, label }) => `${quantity}${code}${label}`).sort()).toEqual(['1a1', '2b1', '3a2']);
  });

  it.each([false, true])('derives columns step by step, for its rules too (numbered: %s)', async (numbered) => {
    const derive = [
      { code: "nullif(upper(code), 'B')", total: 'unit_price * quantity' },
      { label: "code || ':' || total::INT" },
    ];
    const layout = { ...orders, derive, numbered, reject: { 'it is too dear': 'total > 100' } };
    const result = await load(`${HEADER}\na,x,2,3\nb,x,1,1\nc,x,50,3\n`, layout);
    expect(result.rows.map(({ label }) => label)).toEqual(['A:6', null]);
    expect(places(result)).toEqual([[4, 'it is too dear', 'c,x,50,3']]);
  });

  it('reaches the columns that no field takes', async () => {
    const layout = (source) => {
      const others = source.otherColumns(orders.fields).map(({ name, sql }) => `'${name}', ${sql}`);
      const table = { ...orders.table, columns: [column('others', 'string', '')] };
      return { ...orders, table, columns: { others: `json_object(${others})` } };
    };
    const { rows } = await load('code,Größe,unit_price,Code,\na, XL ,1,,\n', layout);
    expect(rows).toEqual([{ others: '{"grosse":"XL","code_2":null}' }]);
  });

  it('finds rows inside messages, and counts the messages without any', async () => {
    const fields = {
      pair: { type: 'string', sql: "message ->> '$.pair'" },
      lower: { type: 'decimal(38,18)', required: true, paths: ['$.t'] },
      upper: { type: 'string', paths: ['$.T'] },
    };
    const huge = '115792089237316195423570985008687907853269984665640564039457584007913129639935';
    const lines = [
      '// recorded',
      'wss://feed.test <-> 1',
      '{"event":"hello"}',
      `{"pair":"A","data":[{"t":1.000000000000000001,"T":${huge}},{"T":2}]}`,
    ];
    const result = await load(lines.join('\n'), layoutOf(fields, { items: "json_extract(message, '$.data[*]')" }));
    expect(result.rows).toEqual([{ pair: 'A', lower: '1.000000000000000001', upper: huge }]);
    expect(places(result)).toEqual([[4, 'lower is missing', '{"T":2}']]);
    expect(result.counts).toMatchObject({ read: 5, skipped: 3 });
  });

  it('names the zone of times that have none', async () => {
    const times = ['2025-07-01 12:00:00', '1 Jan 2025 12:00', '2025-07-01T12:00:00Z', '1751371200'];
    const layout = { ...orders, timeZone: 'Europe/Paris' };
    const { rows } = await load(`code,unit_price,sold_at\n${times.map((time) => `a,1,${time}\n`).join('')}`, layout);
    expect(rows.map(({ sold_at }) => sold_at.slice(5, 13))).toEqual(['07-01T10', '01-01T11', '07-01T12', '07-01T12']);
  });

  it('reads lists and maps', async () => {
    const layout = layoutOf({ tags: { type: 'array<string>' }, more: { type: 'map<string,string>' } });
    const row = { tags: ['a, b', 'c"'], more: { k: 'v, w' } };
    expect((await load(JSON.stringify(row), layout)).rows).toEqual([row]);
  });
});

it('reads back the text that our CSV export guards against spreadsheets', async () => {
  const labels = ['=1+1', "'=1+1", '-x', '@a', '\tb', "'plain", '+33'];
  const { rows } = await load(`${HEADER}\n${labels.map((label) => `a,"${neutralise(label)}",-1,1\n`).join('')}`);
  expect(rows.map(({ label }) => label)).toEqual(labels);
});

describe('the share of rejected rows', () => {
  const file = (good, bad) => `${HEADER}\n${goodRows(good)}${'b,x,,1\n'.repeat(bad)}`;

  it.each([
    [1, 10, {}],
    [1089, 11, {}],
    [11, 11, { maxRejected: 50 }],
  ])('may be that of %i good and %i bad rows with %o', async (good, bad, options) => {
    expect((await load(file(good, bad), orders, options)).counts).toMatchObject({ accepted: good, rejected: bad });
  });

  it('refuses a file when it is over 1% and over 10 rows', async () => {
    await expect(load(file(1088, 11))).rejects.toThrow(
      /orders.csv: 11 .* 1% .*--max-rejected.*\n {2}line 1090: unit_price is missing/,
    );
  });
});
