import { HttpClient, safeUrl, type HttpReply } from '@margay/http-client';
import { formatTime, messageOf } from '@margay/sdk';
import { Webhook } from 'standardwebhooks';
import type { NotifyOptions } from '../../config/notify-options';
import type { StoredEvent } from '../event';
import { Refusal, type Channel } from './channel';

const GONE = 410;
const LONGEST_REPLY_BYTES = 16 * 1024 * 1024;

/** Posts events as Standard Webhooks. Its errors name no more of the address than the host, since the rest may be a secret. */
export class WebhookChannel implements Channel {
  private readonly client: HttpClient;
  private readonly signers: Webhook[];

  constructor(
    private readonly url: string,
    { webhook_secret = [], cafile, use_proxy }: NotifyOptions,
  ) {
    this.signers = webhook_secret.map((secret) => new Webhook(secret));
    this.client = new HttpClient({
      ...{ service: 'the receiver', cafile, use_proxy, timeout: 0, retries: 0 },
      ...{ followRedirects: false, maxReplyBytes: LONGEST_REPLY_BYTES },
    });
  }

  async send({ messageId, type, createdAt, data }: StoredEvent, signal: AbortSignal): Promise<void> {
    const body = `{"type":"${type}","timestamp":"${formatTime(createdAt)}","data":${data}}`;
    const sentAt = new Date();
    const headers = {
      'content-type': 'application/json',
      'webhook-id': messageId,
      'webhook-timestamp': String(Math.floor(sentAt.getTime() / 1000)),
      'webhook-signature': this.signers.map((signer) => signer.sign(messageId, sentAt, body)).join(' '),
    };
    const reply = await this.client
      .request({ method: 'POST', url: this.url, headers, body, signal, isOutage: () => false })
      .catch((error: unknown) => {
        throw new Error(messageOf(error).replaceAll(safeUrl(this.url), new URL(this.url).origin));
      });
    if (reply.status < 200 || reply.status >= 300) throw refusalOf(reply);
  }

  close(): Promise<void> {
    return this.client.close();
  }
}

function refusalOf({ status, headers: { 'retry-after': after = '' } }: HttpReply): Refusal {
  const advice = status >= 300 && status < 400 ? ', and no redirect is followed: correct webhook_url' : '';
  const wait = /^\d+$/.test(after) ? Number(after) : (Date.parse(after) - Date.now()) / 1000;
  return new Refusal(`the receiver answered HTTP ${status}${advice}`, {
    final: status === GONE,
    wait: wait > 0 ? wait : undefined,
  });
}
