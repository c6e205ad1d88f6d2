import { Socket } from 'node:net';
import { readPem, usualAuthorities } from '@margay/http-client';
import { messageOf } from '@margay/sdk';
import { createTransport, type NodemailerError, type SMTPTransportOptions } from 'nodemailer';
import type { NotifyOptions } from '../../config/notify-options';
import type { StoredEvent } from '../event';
import { oneLine } from '../outbox';
import { Refusal, type Attachments, type Channel } from './channel';

const IMPLICIT_TLS_PORT = 465;
const THIS_MACHINE = ['localhost', '127.0.0.1', '::1'];

/** Sends events as plain-text mail, each on a connection of its own. */
export class MailChannel implements Channel {
  constructor(
    private readonly options: NotifyOptions,
    private readonly senderName: string,
    private readonly attachments: Attachments,
  ) {}

  async send(event: StoredEvent, signal: AbortSignal): Promise<void> {
    const { mail_from = '' } = this.options;
    const attachments = await this.attachments.of(event).catch((error: unknown) => {
      throw new Refusal(`its attachment cannot be made: ${messageOf(error)}`);
    });
    const server = this.server();
    signal.throwIfAborted();
    // The socket is ours, because Nodemailer has no other way to break off.
    const socket = new Socket();
    const breakOff = () => socket.destroy();
    signal.addEventListener('abort', breakOff);
    try {
      await createTransport({ ...server, socket }).sendMail({
        from: { name: oneLine(this.senderName), address: mail_from },
        to: { name: '', address: event.mailTo ?? '' },
        subject: event.summary,
        text: event.text,
        attachments,
        messageId: `<${event.messageId}@${mail_from.split('@')[1]}>`,
        headers: { 'Auto-Submitted': 'auto-generated' },
      });
    } catch (error) {
      throw failureOf(error as NodemailerError);
    } finally {
      signal.removeEventListener('abort', breakOff);
    }
  }

  private server(): SMTPTransportOptions {
    const {
      smtp_host: host = '',
      smtp_port: port,
      smtp_user: user,
      smtp_password: pass,
      cafile,
    } = this.options;
    const usual = port === IMPLICIT_TLS_PORT ? 'tls' : THIS_MACHINE.includes(host) ? 'none' : 'starttls';
    const security = this.options.smtp_security ?? usual;
    return {
      ...{ host, port, auth: user === undefined ? undefined : { user, pass } },
      ...{ secure: security === 'tls', requireTLS: security === 'starttls', ignoreTLS: security === 'none' },
      tls: {
        ca:
          cafile === undefined || security === 'none'
            ? usualAuthorities()
            : readPem('[notify] cafile', cafile),
      },
    };
  }
}

/** Only a refusal of the recipient or the message concerns this mail alone. */
function failureOf(error: NodemailerError): Error {
  const { code, command, responseCode = 0 } = error;
  const message = `the mail server: ${messageOf(error)}`;
  const ownFault = (code === 'EENVELOPE' || code === 'EMESSAGE') && command !== 'MAIL FROM';
  return ownFault ? new Refusal(message, { final: responseCode >= 500 }) : new Error(message);
}
