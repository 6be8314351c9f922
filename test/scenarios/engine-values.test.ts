import { expect, test } from 'vitest';
import { date, decimal, fragment, timestamp } from '../../functions/engine/sql/literal.ts';
import { Statement, sqlFilesIn } from '../../functions/engine/sql/template.ts';
import { fetchedRows, testEngine } from '../support/engine.ts';
import { statement } from '../support/lake.ts';

async function expectRows(select, expected) {
  const { engine } = await testEngine();
  const named = typeof select === 'string' ? statement(select) : new Statement('test', select);
  expect(await engine.query(named), 'by query').toEqual(expected);
  expect(await fetchedRows(engine, named), 'by fetch').toEqual(expected);
}

/** Selects each `[expression, value]` as a column of one row. */
function expectValues(cases) {
  const sqlOf = (expression) => (typeof expression === 'string' ? statement(expression) : expression);
  const columns = cases.map(([expression], index) => fragment`${sqlOf(expression)} AS ${statement(`c${index}`)}`);
  const row = Object.fromEntries(cases.map(([, value], index) => [`c${index}`, value]));
  return expectRows(fragment`SELECT ${columns}`, [row]);
}

const TEXTS = [
  '',
  ' padded ',
  "it's",
  '"quoted", twice"',
  'back\\slash\\',
  "\\'; DROP TABLE t; --",
  'nul\0inside',
  'line\nfeed\r\nreturn\rtab\t',
  'Œuvre 東京 🏔',
  'null',
  '[a, b]',
  '{k=v}',
  '1.50',
  '/* {{x}} `y` */',
];

test('text comes back as it went in, apart from NULL', () =>
  expectValues([...TEXTS.map((text) => [fragment`${text}`, text]), ['CAST(NULL AS varchar)', null]]));

test('numbers keep every digit', () =>
  expectValues([
    [fragment`${-7}`, -7],
    [fragment`${Number.MAX_SAFE_INTEGER}`, 9007199254740991],
    [fragment`${9223372036854775807n}`, '9223372036854775807'],
    [decimal('9'.repeat(38)), '9'.repeat(38)],
    [decimal('-0.000000000000000001'), '-0.000000000000000001'],
    [decimal('100.500'), '100.5'],
    [decimal('100'), '100'],
    [decimal('0.00'), '0'],
    [fragment`${0.1} + ${0.2}`, 0.30000000000000004],
    [fragment`${1e300}`, 1e300],
    [fragment`${Number.NaN}`, Number.NaN],
    [fragment`${Number.NEGATIVE_INFINITY}`, Number.NEGATIVE_INFINITY],
    ["CAST('0.1' AS real)", Math.fround(0.1)],
    ['CAST(NULL AS decimal(10,2))', null],
    ['1 < 2', true],
    ['1 > 2', false],
  ]));

test('days and times are ISO 8601 in UTC', () =>
  expectValues([
    [date('2024-02-29'), '2024-02-29'],
    [timestamp('2025-01-31T08:00:00Z'), '2025-01-31T08:00:00.000Z'],
    [timestamp('2025-01-31T08:00:00.25Z'), '2025-01-31T08:00:00.250Z'],
    [timestamp('1969-12-31T23:59:59.999999Z'), '1969-12-31T23:59:59.999999Z'],
    ["CAST('2025-07-01 12:00:00.5 Europe/Paris' AS timestamp with time zone)", '2025-07-01T10:00:00.500Z'],
    ["CAST('2025-01-01 01:00:00+05:30' AS timestamp with time zone)", '2024-12-31T19:30:00.000Z'],
  ]));

test('arrays, maps and rows keep their elements and types', () =>
  expectValues([
    [fragment`ARRAY[${TEXTS}, NULL]`, [...TEXTS, null]],
    ["ARRAY['a, b']", ['a, b']],
    ["ARRAY['a', 'b']", ['a', 'b']],
    ['ARRAY[ARRAY[1, 2], ARRAY[3]]', [[1, 2], [3]]],
    ['ARRAY[9223372036854775807, 1]', ['9223372036854775807', 1]],
    [fragment`ARRAY[${decimal('12345678901234567890.123456789')}]`, ['12345678901234567890.123456789']],
    [fragment`ARRAY[${decimal('0.000000015')}, ${decimal('0.000000000')}]`, ['0.000000015', '0']],
    [fragment`ARRAY[${timestamp('2025-01-31T08:00:00.000001Z')}]`, ['2025-01-31T08:00:00.000001Z']],
    [fragment`ARRAY[${date('2025-01-31')}]`, ['2025-01-31']],
    ['ARRAY[TRUE, FALSE]', [true, false]],
    ["MAP(ARRAY['a=1, b', 'c'], ARRAY['}', NULL])", { 'a=1, b': '}', c: null }],
    [fragment`MAP(ARRAY[7], ARRAY[${1.5}])`, { 7: 1.5 }],
    ['CAST(ROW(1, \'x\') AS ROW(id integer, "a b" varchar))', { id: 1, 'a b': 'x' }],
    ["IF(1 > 2, ARRAY['never'], NULL)", null],
  ]));

test('a NULL alone on its row is still a row', () =>
  expectRows(
    "SELECT text FROM (VALUES (1, NULL), (2, ''), (3, NULL), (4, 'text'), (5, NULL)) AS t (n, text) ORDER BY n",
    [{ text: null }, { text: '' }, { text: null }, { text: 'text' }, { text: null }],
  ));

test('an empty result has no rows', () => expectRows("SELECT 1 AS n, ARRAY['a'] AS tags WHERE FALSE", []));

test('a long result keeps its order, also with a nested column', async () => {
  const digits = `(VALUES ${Array.from({ length: 50 }, (_, digit) => `(${digit})`)})`;
  const numbers = `${digits} AS high (h) CROSS JOIN ${digits} AS low (l)`;
  await expectRows(
    `SELECT ARRAY[h * 50 + l] AS "The ""n""" FROM ${numbers} ORDER BY h DESC, l DESC -- no limit`,
    Array.from({ length: 2500 }, (_, index) => ({ 'The "n"': [2499 - index] })),
  );
});

const MACROS = {
  array_join: [
    ["array_join(ARRAY['a', NULL, 'b'], ', ')", 'a, b'],
    ["array_join(IF(1 > 2, ARRAY['a'], NULL), ', ')", null],
  ],
  from_unixtime_nanos: [
    ['CAST(from_unixtime_nanos(1738367999999999000) AS timestamp(6))', '2025-01-31T23:59:59.999999Z'],
    ['CAST(from_unixtime_nanos(1738367999999999000) AS date)', '2025-01-31'],
    ['CAST(from_unixtime_nanos(-1000) AS timestamp(6))', '1969-12-31T23:59:59.999999Z'],
  ],
  json_extract_scalar: [
    [`json_extract_scalar('{"a": {"b": "x\\"y"}}', '$.a.b')`, 'x"y'],
    [`json_extract_scalar('{"a": [1, 20]}', '$.a[1]')`, '20'],
    [`json_extract_scalar('{"a": null}', '$.a')`, null],
    [`json_extract_scalar('{"a": 1}', '$.b')`, null],
  ],
  map_agg: [["(SELECT map_agg(k, v) FROM (VALUES ('a', '1'), ('b', NULL)) AS t (k, v))", { a: '1', b: null }]],
  regexp_like: [
    ["regexp_like('abc', 'b')", true],
    ["regexp_like('abc', '^b')", false],
    ["regexp_like(CAST(NULL AS varchar), 'b')", null],
  ],
  sequence: [
    ['sequence(1, 7, 3)', [1, 4, 7]],
    ['sequence(1, 6, 3)', [1, 4]],
    ['sequence(5, 5, 1)', [5]],
  ],
};

test.each(sqlFilesIn('macros').map((file) => file.slice('macros/'.length)))(
  '%s means the same on both engines',
  (name) => {
    expect(MACROS, 'every macro needs cases here').toHaveProperty(name);
    return expectValues(MACROS[name]);
  },
);
