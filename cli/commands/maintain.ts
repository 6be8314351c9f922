import { Argument, type Command } from 'commander';
import type { Row } from '../../functions/engine/values.ts';
import { pipelines } from '../../functions/pipelines/index.ts';
import { withExamples } from '../help.ts';
import { action, type Session } from '../session.ts';

export function define(command: Command): void {
  withExamples(command, 'maintain', '--aws maintain addresses')
    .description('Complete any unfinished run, apply retention, then compact and vacuum the tables.')
    .addArgument(new Argument('[pipeline]', 'only this one').choices(pipelines.map(({ name }) => name)))
    .action(action(maintain));
}

async function maintain(session: Session, only: string | undefined): Promise<void> {
  const results: Row[] = [];
  for (const pipeline of (await session.target.lake('write')).pipelines) {
    if ((only ?? pipeline.name) === pipeline.name)
      results.push(...(await session.load(pipeline, { maintenance: true })));
  }
  await session.output.rows(results);
}
