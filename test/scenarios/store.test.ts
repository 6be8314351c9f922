import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, test } from 'vitest';
import { FolderStore } from '../../functions/store/folder.ts';
import { WriteConflict } from '../../functions/store/store.ts';
import { scratchFolder, writeScratchFile } from '../support/files.ts';
import { onAthena } from '../support/lake.ts';

let store;

beforeEach(async () => {
  store = onAthena ? await (await import('../aws/athena-lake.ts')).s3Store() : new FolderStore(scratchFolder());
});

const keysUnder = async (prefix) => (await store.list(prefix)).map(({ key }) => key);

test('reads back what was written, and nothing once it is removed', async () => {
  const etag = await store.write('state/a/note.json', 'été\n');
  expect(await store.read('state/a/note.json')).toEqual({ text: 'été\n', etag });

  await store.remove('state/a/note.json');
  await store.remove('state/a/note.json');
  expect(await store.read('state/a/note.json')).toBeUndefined();
  expect(await store.find('state/a/note.json')).toBeUndefined();
  expect(await keysUnder('state/')).toEqual([]);
});

test('an empty object is not a missing one', async () => {
  await store.write('stops/run', '');
  expect(await store.read('stops/run')).toMatchObject({ text: '' });
});

test('ifAbsent lets one of many writers through', async () => {
  const writers = ['a', 'b', 'c', 'd', 'e', 'f'];
  const outcomes = await Promise.allSettled(writers.map((name) => store.write('lease', name, { ifAbsent: true })));

  const winners = writers.filter((_, index) => outcomes[index].status === 'fulfilled');
  expect(winners).toEqual([(await store.read('lease')).text]);
  expect(outcomes.filter(({ reason }) => reason instanceof WriteConflict)).toHaveLength(5);
});

test('ifAbsent holds again after a removal', async () => {
  await store.write('lease', 'first');
  await store.remove('lease');
  await store.write('lease', 'second', { ifAbsent: true });
  expect((await store.read('lease')).text).toBe('second');
});

test('ifMatch refuses a changed or missing object', async () => {
  const first = await store.write('lease', 'first');
  await store.write('lease', 'second', { ifMatch: first });

  await expect(store.write('lease', 'third', { ifMatch: first })).rejects.toThrow(WriteConflict);
  await expect(store.write('other', 'third', { ifMatch: first })).rejects.toThrow(WriteConflict);
  expect((await store.read('lease')).text).toBe('second');
});

test('lists objects and folders in order, within the prefix', async () => {
  for (const key of ['in/b/2', 'in/a-1/x', 'in/a/deep/1', 'in/top', 'inbox/other']) await store.write(key, 'four');

  expect(await keysUnder('in/')).toEqual(['in/a-1/x', 'in/a/deep/1', 'in/b/2', 'in/top']);
  expect(await store.folders('in/')).toEqual(['a', 'a-1', 'b']);
  expect(await store.folders('none/')).toEqual([]);
  const [{ bytes, modifiedAt }] = await store.list('in/');
  expect(bytes).toBe(4);
  expect(Math.abs(Date.parse(modifiedAt) - Date.now())).toBeLessThan(600_000);
});

test.each(['plain.csv', 'a b+c%20&d=é#?.csv', "it's [1]*.csv"])('uploads, downloads and moves %s', async (name) => {
  const content = Buffer.from([0, 255, 13, 10, 200]);
  await store.upload(writeScratchFile('upload', content), `inbox/p/${name}`);
  const found = await store.find(`inbox/p/${name}`);
  expect(readFileSync(await store.download(found, join(scratchFolder(), 'new', 'copy')))).toEqual(content);

  await store.move(found, `archive/p/${name}`);
  await store.move(found, `archive/p/${name}`);

  expect(await keysUnder('inbox/')).toEqual([]);
  expect(await store.list('archive/')).toMatchObject([{ key: `archive/p/${name}`, bytes: 5 }]);
});

test('moves an object that came from a listing', async () => {
  await store.write('inbox/p/file', 'old');
  await store.write('inbox/p/file', 'current');
  await store.write('inbox/p/file.bak', 'neighbour');

  await store.move((await store.list('inbox/'))[0], 'archive/p/file');

  expect(await keysUnder('inbox/')).toEqual(['inbox/p/file.bak']);
  expect((await store.read('archive/p/file')).text).toBe('current');
});

test('a move leaves a newer upload in place', async () => {
  await store.write('inbox/p/file', 'processed');
  const processed = await store.find('inbox/p/file');
  await store.write('inbox/p/file', 'uploaded meanwhile');

  await store.move(processed, 'archive/p/file');

  expect((await store.read('inbox/p/file')).text).toBe('uploaded meanwhile');
});
