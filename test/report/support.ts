import { reportHtml } from '../../cli/report/report.ts';
import { readingContext } from '../../functions/runner/lake.ts';
import { writeScratchFile } from '../support/files.ts';

/** A name that would run, or break the page, anywhere that it was taken for markup. */
export const MARKUP = '</script><img src=x onerror=alert(1)>\'"&amp;';

export const TOKEN = `0x${'a'.repeat(40)}`;
export const wallet = (digit) => `0x${String(digit).repeat(40)}`;

const quoted = (text) => `"${text.replaceAll('"', '""')}"`;
const csv = (name, header, lines) => writeScratchFile(name, `${[header, ...lines].join('\n')}\n`);

/** Each trade is [symbol, time, price, amount]. */
export const tradesFile = (trades) =>
  csv(
    'trades.csv',
    'exchange,symbol,timestamp,local_timestamp,id,side,price,amount',
    trades.map(([symbol, time, ...rest], id) => {
      const microseconds = `${new Date(time).getTime()}000`;
      return ['kraken', quoted(symbol), microseconds, microseconds, id + 1, 'buy', ...rest].join();
    }),
  );

/** Each street has as many addresses as its count. */
export const dumpFile = (day, streets) =>
  csv(
    `${day}.csv`,
    'cle_interop;commune_insee;commune_nom;voie_nom;numero',
    streets.flatMap(([name, count], street) =>
      Array.from({ length: count }, (_, index) => {
        const key = `29019_000${street}_${String(index + 1).padStart(5, '0')}`;
        return [key, '29019', 'Brest', quoted(name), index + 1].join(';');
      }),
    ),
  );

/** Each transfer is [day, from, to, value]. */
export const transfersFile = (transfers) =>
  csv(
    'token_transfers.csv',
    'token_address,from_address,to_address,value,transaction_hash,log_index,block_number,block_timestamp',
    transfers.map(([day, from, to, value], index) =>
      [TOKEN, wallet(from), wallet(to), value, `0x${'b'.repeat(64)}`, index, 100 + index, `${day} 12:00:00`].join(),
    ),
  );

/** Each sale is [day, product id, name, quantity, price]. */
export const salesFile = (sales, name = 'sales.csv') =>
  csv(
    name,
    'timestamp,product_id,name,quantity,price',
    sales.map(([day, id, product, ...rest]) => [day, id, quoted(product), ...rest].join()),
  );

/** 200 waits of ten minutes at 1 gwei, and 300 of one minute at 50. */
export const waitsFile = () =>
  csv(
    'waits.csv',
    'gas_price_gwei,wait_seconds',
    Array.from({ length: 500 }, (_, index) => (index % 5 < 2 ? '1,600' : '50,60')),
  );

const ENTITIES = { '&lt;': '<', '&gt;': '>', '&quot;': '"', '&#39;': "'", '&amp;': '&' };
const unescaped = (text) => text.replace(/&(lt|gt|quot|#39|amp);/g, (entity) => ENTITIES[entity]);

/** A test lake's page: the words of each section, and the data of each chart. */
export async function pageOf({ lake }) {
  const page = await reportHtml(lake, (pipeline) => readingContext(lake, pipeline));
  const wordsOf = (markup) => unescaped(markup.replace(/<[^>]*>/g, ' ').replace(/\s+/g, ' '));
  const sections = [...page.matchAll(/<section id="(\w+)">(.*?)<\/section>/gs)];
  return {
    text: Object.fromEntries(sections.map(([, id, markup]) => [id, wordsOf(markup)])),
    charts: [...page.matchAll(/data-chart="([^"]*)"/g)].map(([, json]) => JSON.parse(unescaped(json))),
  };
}
