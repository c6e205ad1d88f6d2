import { Pacer, stringifyJson, TooLargeError, type Caller } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { Site } from '../../site/site';
import { Bookkeeper } from '../records/books';
import type { Statement } from '../records/statement';
import { Statements, type StatementQuery } from '../statements';
import { statementFileName } from '../views';
import { CSV_LAYOUT } from './csv';
import { focusLayout } from './focus';
import type { StatementLayout } from './layout';

export const STATEMENT_EXPORT_FORMATS = ['csv', 'jsonl', 'focus'] as const;
type Format = (typeof STATEMENT_EXPORT_FORMATS)[number];

/** What a ZIP file holds without the 64-bit extension. */
const MOST_ZIP_ENTRIES = 65_535;

const JSON_LINES: StatementLayout = { header: '', rows: (statement) => `${stringifyJson(statement)}\n` };

/** Statements as files. */
@Injectable()
export class StatementForms {
  constructor(
    private readonly site: Site,
    private readonly bookkeeper: Bookkeeper,
    private readonly statements: Statements,
  ) {}

  csv(statement: Statement): string {
    return CSV_LAYOUT.header + CSV_LAYOUT.rows(statement);
  }

  async pdf(statement: Statement): Promise<Buffer> {
    const { writePdf } = await import('./pdf/document.js');
    return writePdf(statement, this.site.settings.billing.paper);
  }

  /** A month's statements in one file. FOCUS takes the final ones only. `drafts` counts those that are not final. */
  async export(
    caller: Caller,
    query: StatementQuery,
    format: Format,
  ): Promise<{ text: string; drafts: number }> {
    const found = await this.statements.list(caller, query);
    const finals = found.filter(({ status }) => status === 'final');
    const layout = await this.layout(format);
    const rows = await new Pacer(query.signal).map(format === 'focus' ? finals : found, (statement) =>
      layout.rows(statement),
    );
    return { text: layout.header + rows.join(''), drafts: found.length - finals.length };
  }

  /** A month's PDFs in one ZIP file. Each is made when the reader is ready for it. */
  async zip(caller: Caller, query: StatementQuery): Promise<AsyncIterable<Uint8Array>> {
    const found = await this.statements.list(caller, query);
    if (found.length > MOST_ZIP_ENTRIES)
      throw new TooLargeError(
        `A ZIP file holds at most ${MOST_ZIP_ENTRIES} PDFs: use 'margay statement export'.`,
      );
    return this.zipped(found, new Pacer(query.signal));
  }

  private async *zipped(statements: readonly Statement[], pacer: Pacer): AsyncGenerator<Uint8Array> {
    const { Zip, ZipPassThrough } = await import('fflate');
    const chunks: Uint8Array[] = [];
    const zip = new Zip((error, chunk) => {
      if (error) throw error;
      chunks.push(chunk);
    });
    for (const statement of statements) {
      const entry = new ZipPassThrough(`${statementFileName(statement)}.pdf`);
      zip.add(entry);
      entry.push(await this.pdf(statement), true);
      yield* chunks.splice(0);
      await pacer.pause();
    }
    zip.end();
    yield* chunks;
  }

  private async layout(format: Format): Promise<StatementLayout> {
    if (format !== 'focus') return format === 'csv' ? CSV_LAYOUT : JSON_LINES;
    return focusLayout(this.site.settings.export, (await this.bookkeeper.open()).calendar);
  }
}
