import { Injectable } from '@nestjs/common';
import { Attachments, type Attachment } from '../../events/delivery/channel';
import type { StoredEvent } from '../../events/event';
import type { Statement } from '../records/statement';
import { StatementTable } from '../records/statement-table';
import { statementFileName } from '../views';
import { StatementForms } from './statement-forms';

/** Gives the mail about a closed statement its PDF. */
@Injectable()
export class StatementAttachments extends Attachments {
  constructor(
    private readonly finals: StatementTable,
    private readonly forms: StatementForms,
  ) {
    super();
  }

  async of({ type, data }: StoredEvent): Promise<Attachment[]> {
    if (type !== 'statement.closed') return [];
    const { account, month } = JSON.parse(data) as Pick<Statement, 'account' | 'month'>;
    const statement = (await this.finals.find(month, [account]))[0]!;
    return [{ filename: `${statementFileName(statement)}.pdf`, content: await this.forms.pdf(statement) }];
  }
}
