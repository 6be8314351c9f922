import { addDays } from '../../days.ts';
import { date, fragment } from '../../engine/sql/literal.ts';
import { type Statement, sql } from '../../engine/sql/template.ts';
import type { Pipeline } from '../../runner/pipeline.ts';
import { MODEL_PREFIX } from './model/model.ts';
import {
  boundCommit,
  type CommitBounds,
  type CommitPlan,
  clearSpool,
  commit,
  isCommitDue,
  stageSpool,
} from './scoring/commit.ts';
import { type GasOptions, type GasSettings, gasOptions, gasSettings } from './settings.ts';
import { gasPredictions, gasRelations } from './tables.ts';
import { fit, type Trained } from './training/fit.ts';
import { publish } from './training/publish.ts';
import { saveModel } from './training/save.ts';
import { stageWaits, type TrainingPlan } from './training/stage.ts';

type Changes = (TrainingPlan & Trained) | (CommitPlan & CommitBounds);

const modelAudits = (): Statement[] => [sql('gas/audits/curve-never-rises'), sql('gas/audits/models-are-whole')];

const predictionAudit = (firstDay: string): Statement =>
  sql('gas/audits/predictions-have-models', { first_day: date(firstDay) });

/** A batch either trains a model on its files or, having none, commits the predictions that scoring has spooled. */
export const gas: Pipeline<GasSettings, GasOptions, TrainingPlan | CommitPlan, Changes> = {
  name: 'gas',
  description: 'how long a pending Ethereum transaction will wait, by its gas price',
  settings: gasSettings,
  options: gasOptions,
  relations: () => gasRelations,
  workTables: [],
  publishes: { storePrefix: MODEL_PREFIX },
  savedQueryParameters: () => ({}),

  schedules: { commit: 'rate(5 minutes)' },
  dueWork: async (context) => ((await isCommitDue(context)) ? gasOptions.parse({}) : undefined),
  followUp: (plan) => (plan.task === 'commit' && plan.isPartial ? gasOptions.parse({}) : undefined),

  intake: (context, options) => (context.files.length > 0 ? stageWaits(context, options) : stageSpool(context)),

  prepare: async (context, plan) =>
    plan.task === 'train'
      ? { ...plan, ...(await fit(context, plan.source, plan.options)) }
      : { ...plan, ...(await boundCommit(context)) },

  integrate: (context, _plan, changes) =>
    changes.task === 'train' ? saveModel(context, changes) : commit(context, changes),

  async audits(_context, written) {
    if (!written) return [...modelAudits(), predictionAudit('1970-01-01')];
    const { changes } = written;
    if (changes.task === 'train') return modelAudits();
    return changes.firstDay === null ? [] : [predictionAudit(changes.firstDay)];
  },

  written: (_settings, _plan, changes) =>
    changes.task === 'commit' && changes.compacts && changes.firstDay !== null
      ? [{ table: gasPredictions, partitions: fragment`day >= ${date(changes.firstDay)}` }]
      : [],

  finish: (context, _plan, changes) =>
    changes.task === 'train' ? publish(context, changes, changes) : clearSpool(context, changes),

  async expire({ engine, settings, clock }) {
    if (settings.retentionDays === 0) return;
    const firstKeptDay = addDays(clock.slice(0, 10), -settings.retentionDays);
    await engine.run(sql('gas/expire-predictions', { first_kept_day: date(firstKeptDay) }));
  },
};
