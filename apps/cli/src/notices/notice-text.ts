import { extentText, type Notice } from '@margay/core';
import { printable } from '../common/output';

/** A notice for people, in three lines or four. */
export function noticeText(notice: Notice): string {
  const { id, code, status, message, advice, acceptedBy, reason } = notice;
  const lines = [
    `Notice ${id} (${code}${status === 'open' ? '' : `, ${status}`}): ${message}`,
    `  Concerns: ${extentText(notice)}`,
    ...(status === 'open' ? [`  ${advice}`] : []),
    ...(status === 'accepted' ? [`  Accepted by ${acceptedBy}: ${reason}`] : []),
  ];
  return lines.map(printable).join('\n');
}
