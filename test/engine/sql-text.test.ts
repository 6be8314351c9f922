import fc from 'fast-check';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { Duck } from '../../functions/engine/duckdb/duck.ts';
import { neutralise, neutraliseSql, restoreSql } from '../../functions/engine/spreadsheet-text.ts';
import { date, decimal, fragment, literal, quoteIdentifier, timestamp } from '../../functions/engine/sql/literal.ts';
import { sql } from '../../functions/engine/sql/template.ts';

let duck;
beforeAll(async () => {
  duck = await Duck.open({ spillFolder: '' });
});
afterAll(() => duck.close());

const evaluate = async (expression) => (await duck.rows(`SELECT ${expression} AS value`))[0].value;
const holds = (arbitrary, check) =>
  fc.assert(
    fc.asyncProperty(arbitrary, async (value) => void (await check(value))),
    { seed: 7, numRuns: 150 },
  );

const awkward = fc.constantFrom(
  "'",
  '"',
  '\\',
  '\0',
  '\n',
  '\r',
  '\t',
  '--',
  '/*',
  '{{',
  '$1',
  '?',
  '=',
  '+',
  '-',
  '@',
  '5',
);
const text = fc.string({ unit: fc.oneof(awkward, awkward, fc.string({ unit: 'binary', maxLength: 2 })) });

test('any text comes back from its literal unchanged', () =>
  holds(text, async (value) => expect(await evaluate(literal(value))).toBe(value)));

test('any name comes back from its identifier unchanged', () =>
  holds(
    text.filter((name) => name !== '' && !name.includes('\0')),
    async (name) => expect((await duck.describe(`SELECT 1 AS ${quoteIdentifier(name)}`))[0].name).toBe(name),
  ));

test('any number can follow a minus sign', () =>
  holds(fc.oneof(fc.integer(), fc.double({ noNaN: true })), async (number) => {
    expect(await evaluate(`CAST(0-${literal(number)} AS double)`)).toBe(0 - number);
  }));

test('a decimal keeps all its digits', () =>
  holds(fc.stringMatching(/^-?[1-9]\d{0,18}\.\d{0,18}[1-9]$/), async (digits) => {
    expect(await evaluate(decimal(digits).render('duckdb'))).toBe(digits);
  }));

test.each([
  ['CAST(1200 AS decimal(10,2))', '1200'],
  ['CAST(0 AS decimal(2,2))', '0'],
  ['CAST(-0.5 AS decimal(2,2))', '-0.5'],
  ['CAST(9007199254740993 AS bigint)', '9007199254740993'],
  [timestamp('2025-01-31T08:00:00Z').render('duckdb'), '2025-01-31T08:00:00.000Z'],
  [timestamp('2025-01-31T08:00:00.00025Z').render('duckdb'), '2025-01-31T08:00:00.000250Z'],
])('%s arrives as %s', async (expression, value) => expect(await evaluate(expression)).toBe(value));

test('what is not a day, a time, a decimal or a list is refused rather than rendered', () => {
  expect(() => date("2025-01-01' OR '")).toThrow('Not a day');
  expect(() => date('2025-02-30')).toThrow('Not a day');
  expect(() => timestamp('2025-01-01T00:00:00+02:00')).toThrow('Not a UTC time');
  expect(() => decimal('1e5')).toThrow('Not a decimal');
  expect(() => fragment`IN (${[]})`.render('duckdb')).toThrow('empty list');
});

test('a template takes a value as text, even one that looks like a placeholder, and misses none', () => {
  const history = (parameters) => sql('addresses/queries/history-of-an-address', parameters).render('athena');
  expect(history({ columns: [1], key: "{{columns}} $& ' --" })).toContain("address_key = '{{columns}} $& '' --'\n");
  expect(() => history({ columns: [1] })).toThrow('needs a value for {{key}}');
});

test('neutralised text runs in no spreadsheet, and is restored exactly', () =>
  holds(text, async (value) => {
    const safe = neutralise(value);
    if (!/^[+-]?\d+(\.\d+)?$/.test(value)) expect(safe).not.toMatch(/^[=+\-@\t\r]/);
    expect(await evaluate(neutraliseSql(literal(value)))).toBe(safe);
    expect(await evaluate(restoreSql(literal(safe)))).toBe(value);
  }));
