import { formatTime } from '@margay/sdk';
import { Inject, Injectable } from '@nestjs/common';
import { now } from '../common/clock';
import { HOUR } from '../common/periods';
import { SETTINGS, type Settings } from '../config/settings';
import { Outbox } from '../events/outbox';
import { NoticeTable } from './notice-table';
import { Notices } from './notices';
import { extentText, noticeView } from './views';

const OLD_SECONDS = 7 * 24 * HOUR;
const OLD_ONES_AN_HOUR = 5;

/** Makes the event `notice.opened`. */
@Injectable()
export class NoticeAnnouncer {
  constructor(
    private readonly table: NoticeTable,
    private readonly notices: Notices,
    private readonly outbox: Outbox,
    @Inject(SETTINGS) private readonly settings: Settings,
  ) {}

  /** Call it in the transaction that opens the notice. Catching up may open hundreds on old time, of which a few are sent. */
  async announce(id: number): Promise<void> {
    const notice = await this.notices.brief(id);
    const { code, message, advice, window, openedAt } = notice;
    const isOld = window !== null && window.end < now() - OLD_SECONDS;
    const muted = isOld && (await this.table.countOpened(code, now() - HOUR)) > OLD_ONES_AN_HOUR;
    const text = [
      message,
      `It concerns: ${extentText(notice)}.`,
      advice,
      `It was opened at ${formatTime(openedAt)}, and keeps what it concerns from closing. 'margay notice list' shows all that are open.`,
    ].join('\n\n');
    await this.outbox.add([
      {
        ...{ type: 'notice.opened', summary: `Notice ${id} (${code}): ${message}`, text },
        data: noticeView(notice),
        mailTo: this.settings.notify.operator_email,
        channels: muted ? [] : undefined,
      },
    ]);
  }
}
