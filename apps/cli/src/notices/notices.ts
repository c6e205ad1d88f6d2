import { NOTICE_STATUSES, Notices, NoticesModule, noticeView, OPERATOR, type Notice } from '@margay/core';
import { InvalidInputError } from '@margay/sdk';
import { print, printable, printResult } from '../common/output';
import { withHost } from '../common/session';
import type { OutputOptions, SiteOptions } from '../common/site-command';
import { boundsOption, type WindowOptions } from '../common/window';
import { noticeText } from './notice-text';

type Options = SiteOptions & OutputOptions;

export interface ListOptions extends Options, WindowOptions {
  readonly status?: Notice['status'] | 'all';
  readonly scope?: string[];
}

export interface AcceptOptions extends Options {
  readonly reason: string;
}

export async function listNotices(options: ListOptions): Promise<void> {
  const { status = 'open' } = options;
  const query = {
    statuses: status === 'all' ? NOTICE_STATUSES : [status],
    scopeIds: options.scope,
  };
  const { notices } = await withHost(options, NoticesModule, async (host) =>
    host.get(Notices).list({ ...query, ...(await boundsOption(host, options)) }),
  );
  printResult(options, notices.map(noticeView), () =>
    print(notices.map(noticeText).join('\n\n') || `No ${status === 'all' ? '' : `${status} `}notices.`),
  );
}

export async function showNotice(text: string, options: Options): Promise<void> {
  const id = idOf(text);
  const notice = await withHost(options, NoticesModule, (host) => host.get(Notices).get(id));
  printResult(options, noticeView(notice), () => {
    print(noticeText(notice));
    for (const scopeId of notice.scopes?.ids ?? []) print(`    ${printable(scopeId)}`);
  });
}

export async function acceptNotice(text: string, options: AcceptOptions): Promise<void> {
  const id = idOf(text);
  const notice = await withHost(options, NoticesModule, (host) =>
    host.get(Notices).accept(id, { user: OPERATOR.userId, reason: options.reason }),
  );
  printResult(options, noticeView(notice), () => print(`Notice ${id} is accepted.`));
}

function idOf(text: string): number {
  if (/^\d{1,15}$/.test(text)) return Number(text);
  throw new InvalidInputError(`'${printable(text)}' is not a notice id; see 'margay notice list'`);
}
