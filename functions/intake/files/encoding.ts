import { isUtf8 } from 'node:buffer';
import { InputError } from '../../errors.ts';
import type { Workspace } from '../workspace.ts';
import { type Content, chunksOf, decodeByteText, fromByteText, headOf, toByteText } from './content.ts';

/** Text in UTF-8. Where it is `damaged`, some lines are not, and readers reject those. */
export interface Text extends Content {
  readonly damaged?: boolean;
}

export const NOT_UTF8 = 'the row is not UTF-8 like the rest of the file (see --encoding)';

const HEAD_BYTES = 1 << 16;
const STRAY_ZEROS = 2;
const FALLBACK_ENCODING = 'windows-1252';
/** Western text has no long runs of accents, and hardly uses the bytes where DOS and the old Mac keep theirs. */
const FOREIGN = /[^\xa0]{4}|[\x81-\x84\x86-\x8b\x8d-\x90\x98\x9b\x9d]/;
const MOST_FOREIGN = 0.2;
const MARKS = { fffe0000: 'utf-32le', '0000feff': 'utf-32be', fffe: 'utf-16le', feff: 'utf-16be', efbbbf: 'utf-8' };

const namesUtf8 = (encoding: string): boolean => /^utf-?8(-sig)?$/i.test(encoding);

/** Goes by a byte-order mark, then by --encoding, then by the first bytes. `checkEncoding` looks at the rest. */
export async function toUtf8(workspace: Workspace, content: Content): Promise<Text> {
  const head = await headOf(content, HEAD_BYTES);
  const encoding = markedEncoding(head) ?? workspace.options.encoding ?? unmarkedUtf16(head);
  if (encoding !== undefined && !namesUtf8(encoding)) return transcode(workspace, content, encoding);
  if (head.subarray(0, 512).filter((byte) => byte === 0).length > STRAY_ZEROS) {
    throw new InputError(
      `${content.name} is not CSV, JSON or Parquet. If it is text, name its encoding with --encoding.`,
    );
  }
  if (!isUtf8(head.subarray(0, wholeCharacters(head)))) return checkEncoding(workspace, content);
  return isDecomposed(head) ? compose(workspace, content) : content;
}

/** Reads all of the text. One bad byte does not make UTF-8 into Windows-1252: most of its accents decide. */
export async function checkEncoding(workspace: Workspace, text: Text): Promise<Text> {
  if (text.damaged) return text;
  let hasBadBytes = false;
  for await (const block of blocksOf(workspace, text)) {
    hasBadBytes = !isUtf8(block);
    if (hasBadBytes) break;
  }
  if (!hasBadBytes) return text;
  const isDeclared = workspace.options.encoding !== undefined || markedEncoding(await headOf(text, HEAD_BYTES));
  const census = isDeclared ? undefined : await censusOf(workspace, text);
  if (!census || census.utf8 >= census.other) return { ...text, damaged: true };
  if (census.foreign > census.other * MOST_FOREIGN) {
    throw new InputError(
      `${text.name} is not UTF-8, and does not look like Windows-1252. Name its encoding with --encoding, such as ` +
        'macintosh, cp850, windows-1251 or gbk.',
    );
  }

  workspace.reporter.note(`${text.name} is not UTF-8 and was read as Windows-1252; --encoding names another.`);
  const { default: iconv } = await import('iconv-lite');
  const decoded = (line: Buffer): Buffer => (isUtf8(line) ? line : Buffer.from(iconv.decode(line, FALLBACK_ENCODING)));
  return replace(workspace, text, mapLines(workspace, text, decoded));
}

function markedEncoding(head: Buffer): string | undefined {
  const start = head.toString('hex', 0, 4);
  return Object.entries(MARKS).find(([mark]) => start.startsWith(mark))?.[1];
}

/** In UTF-16, every other byte of a Latin text is zero. */
function unmarkedUtf16(head: Buffer): string | undefined {
  const start = head.subarray(0, 512);
  const zeros = (parity: number): number => start.filter((byte, index) => byte === 0 && index % 2 === parity).length;
  if (zeros(1) > start.length / 4 && zeros(0) < start.length / 16) return 'utf-16le';
  if (zeros(0) > start.length / 4 && zeros(1) < start.length / 16) return 'utf-16be';
  return undefined;
}

async function transcode(workspace: Workspace, content: Content, encoding: string): Promise<Content> {
  const { default: iconv } = await import('iconv-lite');
  if (!(iconv.encodingExists(encoding) as boolean)) {
    throw new InputError(`--encoding ${encoding} is not known. Examples: utf-8, utf-16le, windows-1252, macintosh.`);
  }
  async function* decoded(): AsyncGenerator<string> {
    const decoder = iconv.getDecoder(encoding);
    // A chunk may end between the halves of a surrogate pair, which must be written together.
    let half = '';
    for await (const chunk of chunksOf(content, workspace.signal)) {
      const text = half + decoder.write(chunk);
      half = /[\ud800-\udbff]/.test(text.slice(-1)) ? text.slice(-1) : '';
      yield text.slice(0, text.length - half.length);
    }
    yield half + (decoder.end() ?? '');
  }
  return replace(workspace, content, decoded());
}

async function replace(workspace: Workspace, content: Content, text: AsyncIterable<Buffer | string>): Promise<Content> {
  const copy = await workspace.save(content.name, text, content.bytes);
  await workspace.discard(content);
  return copy;
}

/** How many characters beyond ASCII are UTF-8, how many bytes are not, and how many of those are odd in Windows-1252. */
async function censusOf(workspace: Workspace, content: Content): Promise<Record<'utf8' | 'other' | 'foreign', number>> {
  const census = { utf8: 0, other: 0, foreign: 0 };
  for await (const block of blocksOf(workspace, content)) {
    for (const run of toByteText(block).match(/[\x80-\xff]+/g) ?? []) {
      if (run.length > 1 && isUtf8(fromByteText(run))) {
        census.utf8 += decodeByteText(run).length;
      } else {
        census.other += run.length;
        if (FOREIGN.test(run)) census.foreign += run.length;
      }
    }
  }
  return census;
}

/** Some Mac programs write é as e and an accent, which would make every such name look changed. */
function isDecomposed(head: Buffer): boolean {
  const count = (pattern: RegExp): number => toByteText(head).match(pattern)?.length ?? 0;
  return head.includes(0xcc) && count(/[a-z]\xcc/gi) > count(/\xc3/g);
}

function compose(workspace: Workspace, content: Content): Promise<Content> {
  const composed = (line: Buffer): Buffer => (isUtf8(line) ? Buffer.from(line.toString().normalize('NFC')) : line);
  return replace(workspace, content, mapLines(workspace, content, composed));
}

async function* mapLines(
  workspace: Workspace,
  content: Content,
  change: (line: Buffer) => Buffer,
): AsyncGenerator<Buffer> {
  for await (const block of blocksOf(workspace, content)) {
    // Only lines with accents are worth the visit.
    const changed = (line: string): string =>
      /[\x80-\xff]/.test(line) ? toByteText(change(fromByteText(line))) : line;
    yield fromByteText(toByteText(block).replace(/[^\r\n]+/g, changed));
  }
}

/** The content in blocks that end with a line or, in a very long line, with a character. */
async function* blocksOf(workspace: Workspace, content: Content): AsyncGenerator<Buffer> {
  let rest = Buffer.alloc(0);
  for await (const chunk of chunksOf(content, workspace.signal)) {
    const bytes = Buffer.concat([rest, chunk]);
    const end = bytes.lastIndexOf('\n') + 1 || wholeCharacters(bytes);
    yield bytes.subarray(0, end);
    rest = bytes.subarray(end);
  }
  yield rest;
}

/** The length of the bytes without a last UTF-8 character, which may be incomplete. */
function wholeCharacters(bytes: Buffer): number {
  const last = /[\xc0-\xff][\x80-\xbf]{0,2}$/.exec(toByteText(bytes.subarray(-3)));
  return bytes.length - (last?.[0].length ?? 0);
}
