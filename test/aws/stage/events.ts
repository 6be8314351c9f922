import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';

export const sampleEvent = (name) => JSON.parse(readFileSync(`events/${name}.json`, 'utf8'));

export function objectCreatedEvent(bucket, key) {
  const event = sampleEvent('s3-object-created');
  event.detail.bucket.name = bucket;
  event.detail.object.key = key;
  return { ...event, id: randomUUID(), resources: [`arn:aws:s3:::${bucket}`] };
}

/** EventBridge's matching, for exact values and prefixes. */
export function matchesPattern(pattern, value) {
  if (!Array.isArray(pattern))
    return Object.entries(pattern).every(([key, each]) => matchesPattern(each, value?.[key]));
  return pattern.some((choice) => (typeof choice === 'string' ? choice === value : value?.startsWith(choice.prefix)));
}
