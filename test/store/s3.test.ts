import * as S3 from '@aws-sdk/client-s3';
import { mockClient } from 'aws-sdk-client-mock';
import { beforeEach, describe, expect, test } from 'vitest';
import { TransientError } from '../../functions/errors.ts';
import { S3Store } from '../../functions/store/s3.ts';
import { WriteConflict } from '../../functions/store/store.ts';

const s3 = mockClient(S3.S3Client);
const store = new S3Store('lake');

beforeEach(() => {
  s3.reset();
});

const failure = (name, httpStatusCode, attempts = 1) =>
  Object.assign(new Error(name), { name, $metadata: { httpStatusCode, attempts } });

const inputsOf = (command) => s3.commandCalls(command).map(({ args }) => args[0].input);

describe('moving a file of more than 5 GB', () => {
  const dump = { key: 'inbox/a b.csv', bytes: 9_000_000_001, etag: '"e"', modifiedAt: '', versionId: 'v2' };

  beforeEach(() => {
    const version = (VersionId, Key = dump.key) => ({ Key, VersionId });
    s3.on(S3.ListObjectVersionsCommand)
      .resolvesOnce({ Versions: [version('v3'), version('v2')], IsTruncated: true, NextKeyMarker: dump.key })
      .resolvesOnce({ Versions: [version('v1'), version('v0', `${dump.key}.bak`)] });
    s3.on(S3.CreateMultipartUploadCommand).resolves({ UploadId: 'upload' });
    s3.on(S3.AbortMultipartUploadCommand).resolves({});
    s3.on(S3.UploadPartCopyCommand).callsFake(({ PartNumber }) => ({ CopyPartResult: { ETag: `tag${PartNumber}` } }));
  });

  test('copies every byte once, in parts, then removes the versions oldest first', async () => {
    await store.move(dump, 'archive/dump.csv');

    let next = 0;
    for (const { CopySource, CopySourceRange } of inputsOf(S3.UploadPartCopyCommand)) {
      const [first, last] = CopySourceRange.match(/\d+/g).map(Number);
      expect([CopySource, first]).toEqual(['lake/inbox/a%20b.csv?versionId=v2', next]);
      next = last + 1;
    }
    expect(next).toBe(dump.bytes);
    expect(inputsOf(S3.CompleteMultipartUploadCommand)[0].MultipartUpload.Parts).toEqual(
      Array.from({ length: 9 }, (_, index) => ({ PartNumber: index + 1, ETag: `tag${index + 1}` })),
    );
    expect(inputsOf(S3.DeleteObjectCommand).map(({ VersionId }) => VersionId)).toEqual(['v1', 'v2']);
  });

  test('keeps the file when a part fails', async () => {
    s3.on(S3.UploadPartCopyCommand, { PartNumber: 3 }).rejects(failure('InternalError', 500));

    await expect(store.move(dump, 'archive/dump.csv')).rejects.toThrow(TransientError);

    expect(inputsOf(S3.AbortMultipartUploadCommand)).toMatchObject([{ UploadId: 'upload' }]);
    expect(inputsOf(S3.DeleteObjectCommand)).toEqual([]);
  });
});

describe('a conditional write', () => {
  const stored = (text) => ({ ETag: '"stored"', Body: { transformToString: async () => text } });

  test('that races another is a conflict', async () => {
    s3.on(S3.PutObjectCommand).rejects(failure('ConditionalRequestConflict', 409));
    await expect(store.write('lease', 'mine', { ifAbsent: true })).rejects.toThrow(WriteConflict);
  });

  test('whose first answer was lost does not conflict with itself', async () => {
    s3.on(S3.PutObjectCommand).rejects(failure('PreconditionFailed', 412, 2));
    s3.on(S3.GetObjectCommand).resolvesOnce(stored('mine')).resolvesOnce(stored('theirs'));

    expect(await store.write('lease', 'mine', { ifAbsent: true })).toBe('"stored"');
    await expect(store.write('lease', 'mine', { ifAbsent: true })).rejects.toThrow(WriteConflict);
  });
});

test('a listing follows every page', async () => {
  s3.on(S3.ListObjectsV2Command)
    .resolvesOnce({ Contents: [{ Key: 'inbox/a' }], NextContinuationToken: 'more' })
    .resolvesOnce({ Contents: [{ Key: 'inbox/b' }] });
  expect((await store.list('inbox/')).map(({ key }) => key)).toEqual(['inbox/a', 'inbox/b']);
});

test('throttling is transient, and a denial is neither transient nor a missing object', async () => {
  s3.on(S3.GetObjectCommand).rejectsOnce(failure('SlowDown', 503)).rejectsOnce(failure('AccessDenied', 403));

  await expect(store.read('lake.json')).rejects.toThrow(TransientError);
  await expect(store.read('lake.json')).rejects.toMatchObject({ name: 'AccessDenied' });
});
