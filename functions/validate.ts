import type { z } from 'zod';
import { InputError } from './errors.ts';

/** Parses what a user wrote, or refuses it in one line that names each fault. */
export function validate<Output>(schema: z.ZodType<Output>, value: unknown, what: string): Output {
  const parsed = schema.safeParse(value);
  if (parsed.success) return parsed.data;
  const faults = parsed.error.issues.map(({ path, message }) =>
    path.length ? `${path.join('.')}: ${message}` : message,
  );
  throw new InputError(`${what}: ${faults.join('; ')}.`);
}
