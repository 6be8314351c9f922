import { randomBytes } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ListObjectVersionsCommand, S3Client } from '@aws-sdk/client-s3';
import { expect, test } from 'vitest';
import { StoppedError } from '../../functions/errors.ts';
import { S3Store } from '../../functions/store/s3.ts';
import { scratchFolder, writeScratchFile } from '../support/files.ts';
import { s3Store } from './athena-lake.ts';

test('a found version is the one downloaded and archived, and only newer ones stay', async () => {
  const store = await s3Store();
  await store.write('inbox/file', 'superseded');
  await store.write('inbox/file', 'processed');
  const processed = await store.find('inbox/file');
  await store.write('inbox/file', 'newer');
  const newer = await store.find('inbox/file');

  expect(readFileSync(await store.download(processed, join(scratchFolder(), 'copy')), 'utf8')).toBe('processed');
  await store.move(processed, 'archive/file');

  expect((await store.read('archive/file')).text).toBe('processed');
  const { Versions } = await new S3Client().send(new ListObjectVersionsCommand({ Bucket: store.bucket, Prefix: 'in' }));
  expect(Versions.map(({ VersionId }) => VersionId)).toEqual([newer.versionId]);
});

test('a large file goes up in parts, with progress', async () => {
  const store = await s3Store();
  const content = randomBytes(17 * 2 ** 20);
  const path = writeScratchFile('large', content);
  const progress = [];

  await store.upload(path, 'large', { consume: true, onProgress: (bytes) => progress.push(bytes) });

  const found = await store.find('large');
  expect(found.etag).toMatch(/-2"$/);
  expect(progress.at(-1)).toBe(content.length);
  expect(existsSync(path)).toBe(false);
  expect(readFileSync(await store.download(found, path)).equals(content)).toBe(true);
});

test("an aborted upload throws the signal's reason and keeps the file", async () => {
  const store = await s3Store();
  const path = writeScratchFile('large', Buffer.alloc(33 * 2 ** 20));
  const stop = new AbortController();
  const options = { consume: true, signal: stop.signal, onProgress: () => stop.abort(new StoppedError()) };

  await expect(store.upload(path, 'large', options)).rejects.toThrow(StoppedError);

  expect(await store.find('large')).toBeUndefined();
  expect(existsSync(path)).toBe(true);
});

test("the console's folder markers are not objects", async () => {
  const store = await s3Store();
  await store.write('inbox/sales/', '');
  expect(await store.list('inbox/')).toEqual([]);
});

test('a missing bucket is an error, not an empty lake', async () => {
  await expect(new S3Store('no-such-bucket').read('lake.json')).rejects.toThrow(/bucket does not exist/);
});
