import { InputError } from '../../errors.ts';
import { toByteText } from './content.ts';

export const MAGIC_BYTES = 512;

export const isGzip = (head: Buffer): boolean => head[0] === 0x1f && head[1] === 0x8b;
export const isZip = (head: Buffer): boolean => ['504b0304', '504b0506'].includes(head.toString('hex', 0, 4));
export const isParquet = (head: Buffer): boolean => toByteText(head).startsWith('PAR1');

export const SAVE_AS_CSV = 'Save it as CSV.';
const REPACK = 'Unpack it, or pack it as .gz or .zip.';
const CONVERT = 'CSV, JSON and Parquet can be read.';

const FOREIGN_FORMATS: readonly (readonly [offset: number, magic: string, kind: string, remedy: string])[] = [
  [0, '\xd0\xcf\x11\xe0', 'an Excel workbook', SAVE_AS_CSV],
  [4, '1AY&SY', 'a bzip2 archive', REPACK],
  [0, '\xfd7zXZ', 'an xz archive', REPACK],
  [0, '\x28\xb5\x2f\xfd', 'a zstd archive', REPACK],
  [0, '7z\xbc\xaf', 'a 7z archive', REPACK],
  [0, 'Rar!\x1a', 'a RAR archive', REPACK],
  [257, 'ustar', 'a tar archive', REPACK],
  [0, '%PDF-', 'a PDF document', CONVERT],
  [0, 'SQLite format 3', 'an SQLite database', CONVERT],
  [0, 'version https://git-lfs', 'a Git LFS pointer', 'Fetch the data with git lfs pull.'],
];

/** Names what a file really is, where its columns would only puzzle the user. */
export function refuseForeignFormat(name: string, head: Buffer): void {
  const text = toByteText(head);
  for (const [offset, magic, kind, remedy] of FOREIGN_FORMATS) {
    if (text.startsWith(magic, offset)) throw new InputError(`${name} is ${kind}. ${remedy}`);
  }
  if (/^\s*<(!doctype|html|\?xml)/i.test(text)) {
    throw new InputError(`${name} is a web page or XML, perhaps from a failed download. ${CONVERT}`);
  }
}

const DATA_EXTENSION = /\.(csv|tsv|psv|tab|txt|dat|log|json|jsonl|ndjson|parquet|pq|gz|zip|c?\d+)$|^[^.]+$/i;
const DOCUMENT = /^(readme|licen[cs]e|lisez-?moi|notice|changelog)\b/i;

/** Hidden files, checksums, and the markers that Spark and macOS leave in folders and archives. */
export function isHidden(member: string): boolean {
  return member.split('/').some((part) => /^(\.(?!\.?$)|_|~\$)|\.(checksum|md5|sha\d*)$/i.test(part));
}

export function isDataFile(member: string): boolean {
  const name = member.slice(member.lastIndexOf('/') + 1);
  return DATA_EXTENSION.test(name) && !DOCUMENT.test(name);
}
