import {
  BatchDeleteTableVersionCommand,
  GetTableCommand,
  GetTablesCommand,
  GetTableVersionsCommand,
  type GlueClient,
  type Table as GlueTable,
  UpdateTableCommand,
} from '@aws-sdk/client-glue';
import { FirnlakeError } from '../../errors.ts';
import { inChunks } from '../tables.ts';
import { withBackoff } from './backoff.ts';

const KEPT_VERSIONS = 10;
const MOST_VERSIONS_PER_CALL = 100;

/** What the engine asks of Glue directly, because Athena has no statement for it or would take seconds. */
export class Catalog {
  constructor(
    private readonly glue: GlueClient,
    private readonly DatabaseName: string,
  ) {}

  async find(name: string): Promise<GlueTable | undefined> {
    const command = new GetTableCommand({ DatabaseName: this.DatabaseName, Name: name });
    try {
      return (await withBackoff('Glue', () => this.glue.send(command))).Table;
    } catch (error) {
      if (error instanceof Error && error.name === 'EntityNotFoundException') return undefined;
      throw error;
    }
  }

  async tables(): Promise<GlueTable[]> {
    const pages = await allPages((NextToken) =>
      this.glue.send(new GetTablesCommand({ DatabaseName: this.DatabaseName, NextToken })),
    );
    return pages.flatMap((page) => page.TableList ?? []);
  }

  /** Adds parameters and sets the description. Glue refuses the update if a commit came since the read. */
  annotate(name: string, parameters: Readonly<Record<string, string>>, Description?: string): Promise<void> {
    const { DatabaseName } = this;
    return withBackoff('Glue', async () => {
      const table = await this.find(name);
      if (!table) throw new FirnlakeError(`${name} has vanished from the Glue database ${DatabaseName}.`);
      const { Name, Owner, TableType, StorageDescriptor, PartitionKeys, ViewOriginalText, ViewExpandedText } = table;
      const kept = { Name, Owner, TableType, StorageDescriptor, PartitionKeys, ViewOriginalText, ViewExpandedText };
      const TableInput = { ...kept, Description, Parameters: { ...table.Parameters, ...parameters } };
      await this.glue.send(new UpdateTableCommand({ DatabaseName, TableInput, VersionId: table.VersionId }));
    });
  }

  /** Every commit leaves a table version in Glue, whose quota would in time stop all writes. */
  async pruneVersions(TableName: string): Promise<void> {
    const table = { DatabaseName: this.DatabaseName, TableName };
    const pages = await allPages((NextToken) =>
      this.glue.send(new GetTableVersionsCommand({ ...table, NextToken, MaxResults: MOST_VERSIONS_PER_CALL })),
    );
    const versions = pages.flatMap((page) => page.TableVersions ?? []).map(({ VersionId }) => Number(VersionId));
    const old = versions.sort((a, b) => b - a).slice(KEPT_VERSIONS);
    for (const chunk of inChunks(old, MOST_VERSIONS_PER_CALL)) {
      const command = new BatchDeleteTableVersionCommand({ ...table, VersionIds: chunk.map(String) });
      const { Errors = [] } = await withBackoff('Glue', () => this.glue.send(command));
      const failure = Errors.find(({ ErrorDetail }) => !ErrorDetail?.ErrorCode?.includes('NotFound'))?.ErrorDetail;
      if (failure) throw new FirnlakeError(`Old Glue versions of ${TableName} remain: ${failure.ErrorMessage}`);
    }
  }
}

async function allPages<Page extends { NextToken?: string | undefined }>(
  read: (token: string | undefined) => Promise<Page>,
): Promise<Page[]> {
  const pages: Page[] = [];
  do pages.push(await withBackoff('Glue', () => read(pages.at(-1)?.NextToken)));
  while (pages.at(-1)?.NextToken);
  return pages;
}
