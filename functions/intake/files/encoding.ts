import { isAscii, isUtf8 } from 'node:buffer';
import { InputError } from '../../errors.ts';
import type { Workspace } from '../workspace.ts';
import { type Content, chunksOf, fromByteText, headOf, toByteText } from './content.ts';

/** Text in UTF-8. Where it is `damaged`, some lines are not, and readers reject those. */
export interface Text extends Content {
  readonly damaged?: boolean;
}

export const NOT_UTF8 = 'the row is not UTF-8 like the rest of the file (see --encoding)';

const HEAD_BYTES = 1 << 16;
const FALLBACK_ENCODING = 'windows-1252';
const MARKS = { fffe0000: 'utf-32le', '0000feff': 'utf-32be', fffe: 'utf-16le', feff: 'utf-16be', efbbbf: 'utf-8' };

const namesUtf8 = (encoding: string): boolean => /^utf-?8(-sig)?$/i.test(encoding);

/** Goes by a byte-order mark, then by --encoding, then by the first bytes. `checkEncoding` looks at the rest. */
export async function toUtf8(workspace: Workspace, content: Content): Promise<Text> {
  const head = await headOf(content, HEAD_BYTES);
  const encoding = markedEncoding(head) ?? workspace.options.encoding ?? unmarkedUtf16(head);
  if (encoding !== undefined && !namesUtf8(encoding)) return transcode(workspace, content, encoding);
  if (head.subarray(0, 512).includes(0)) {
    throw new InputError(
      `${content.name} is not CSV, JSON or Parquet. If it is text, name its encoding with --encoding.`,
    );
  }
  return isUtf8(head.subarray(0, wholeCharacters(head))) ? content : checkEncoding(workspace, content);
}

/** Reads all of the text. One bad byte does not make UTF-8 into Windows-1252: most accented lines decide. */
export async function checkEncoding(workspace: Workspace, text: Text): Promise<Text> {
  if (text.damaged) return text;
  let hasBadBytes = false;
  for await (const block of blocksOf(workspace, text)) {
    hasBadBytes = !isUtf8(block);
    if (hasBadBytes) break;
  }
  if (!hasBadBytes) return text;
  const isDeclared = workspace.options.encoding !== undefined || markedEncoding(await headOf(text, HEAD_BYTES));
  if (isDeclared || (await isMostlyUtf8(workspace, text))) return { ...text, damaged: true };

  workspace.reporter.note(`${text.name} is not UTF-8 and was read as Windows-1252; --encoding names another.`);
  const { default: iconv } = await import('iconv-lite');
  const decode = (line: Buffer): string => (isUtf8(line) ? line.toString() : iconv.decode(line, FALLBACK_ENCODING));
  async function* decoded(): AsyncGenerator<string> {
    for await (const block of blocksOf(workspace, text)) yield linesOf(block).map(decode).join('');
  }
  return replace(workspace, text, decoded());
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

async function replace(workspace: Workspace, content: Content, text: AsyncIterable<string>): Promise<Content> {
  const copy = await workspace.save(content.name, text, content.bytes);
  await workspace.discard(content);
  return copy;
}

async function isMostlyUtf8(workspace: Workspace, content: Content): Promise<boolean> {
  let lead = 0;
  for await (const block of blocksOf(workspace, content)) {
    for (const line of isAscii(block) ? [] : linesOf(block)) {
      if (!isAscii(line)) lead += isUtf8(line) ? 1 : -1;
    }
  }
  return lead >= 0;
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

function linesOf(block: Buffer): Buffer[] {
  return (toByteText(block).match(/[^\r\n]+|[\r\n]+/g) ?? []).map(fromByteText);
}
