import { RetentionDays } from 'aws-cdk-lib/aws-logs';
import { z } from 'zod';

// The options that the config file and the constructs share.

export const storageOptions = z.strictObject({
  /** Part of every name, so that stages can share an account. */
  stage: z
    .string()
    .regex(/^[a-z][a-z0-9]{0,15}$/, 'write up to 16 lower-case letters and digits, starting with a letter')
    .default('dev'),
  /** The Glue database; `firnlake_<stage>` unless stated. */
  database: z
    .string()
    .regex(
      /^[a-z][a-z0-9_]{0,63}$/,
      'write up to 64 lower-case letters, digits and underscores, starting with a letter',
    )
    .optional(),
  /** Athena cancels a statement that scans more. */
  scanLimitGb: z.number().min(0.01).default(100),
  alarmEmail: z.email().optional(),
  logLevel: z.enum(['DEBUG', 'INFO', 'WARN', 'ERROR']).default('INFO'),
  logRetentionDays: z
    .number()
    .refine((days) => days in RetentionDays, 'write a period that CloudWatch offers, such as 7, 14, 30, 90 or 365')
    .default(30),
});

// One of cron's two day fields must be a question mark.
const SCHEDULE = /^(rate\([1-9]\d* (minute|hour|day)s?\)|cron\(\S+ \S+ (\? \S+ [^\s?]+|[^\s?]+ \S+ \?) \S+\))$/;
const SCHEDULE_HINT = 'write rate(5 minutes), cron(30 3 * * ? *) with its six fields and one ?, or false';

const schedule = z.union([z.string().regex(SCHEDULE, SCHEDULE_HINT), z.literal(false)], SCHEDULE_HINT);

export const pipelineOptions = z.strictObject({
  /** Saved in the lake at each deploy, as `firnlake settings` would. */
  settings: z.record(z.string(), z.unknown()).default({}),
  /** Replaces a schedule's expression (UTC), or turns it off with `false`. */
  schedules: z.record(z.string(), schedule).default({}),
  /** How long without a load raises the alarm; `false` for never. */
  staleAfterHours: z.union([z.number().positive(), z.literal(false)]).optional(),
  /** Lambda gives cores in proportion to memory. A new AWS account allows 3008 at most. */
  intakeMemoryMb: z.int().min(1024).max(10_240).default(10_240),
});
