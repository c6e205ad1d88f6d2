import { formatTime } from '@margay/sdk';
import { counted, examples } from '../common/wording';
import type { Notice } from './notice';

/** A notice as the API and `--json` give it. */
export function noticeView(notice: Notice) {
  const { id, code, status, message, advice, origin, types, window, scopes, count, place, reason } = notice;
  return {
    ...{ id, code, status, message, advice, origin, types },
    scopes: scopes?.ids ?? null,
    scope_count: scopes?.count ?? null,
    begin: window && formatTime(window.begin),
    end: window && formatTime(window.end),
    count,
    file: place?.file ?? null,
    line: place?.line ?? null,
    opened_at: formatTime(notice.openedAt),
    closed_at: notice.closedAt === null ? null : formatTime(notice.closedAt),
    accepted_by: notice.acceptedBy,
    reason,
  };
}

/** What a notice concerns, for people: `24 in all; 'cpu'; 2 scopes ('a', 'b'); from ... to ...`. */
export function extentText({ count, place, types, scopes, window }: Notice): string {
  const named = scopes?.ids.slice(0, 3).map((id) => `'${id}'`) ?? [];
  const more = scopes && scopes.count > named.length ? ', ...' : '';
  return [
    count !== null && `${count} in all`,
    place && placeText(place),
    types.length > 0 && `type ${examples(types)}`,
    scopes
      ? scopes.count > 0 && `${counted(scopes.count, 'scope')} (${named.join(', ')}${more})`
      : 'any scope',
    window ? `from ${formatTime(window.begin)} to ${formatTime(window.end)}` : 'any time',
  ]
    .filter(Boolean)
    .join('; ');
}

export function placeText({ file, line }: NonNullable<Notice['place']>): string {
  return line === undefined ? file : `${file}, line ${line}`;
}
