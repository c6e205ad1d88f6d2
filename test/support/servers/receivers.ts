import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { simpleParser, type ParsedMail } from 'mailparser';
import { SMTPServer, type SMTPServerOptions } from 'smtp-server';
import { Webhook } from 'standardwebhooks';
import type { Json } from '../api-client';
import { LOOPBACK, serveOnLoopback } from './loopback';

export const WEBHOOK_SECRET = `whsec_${Buffer.alloc(32, 'margay').toString('base64')}`;

export interface Post {
  readonly id: string;
  readonly path: string;
  readonly text: string;
  /** Undefined unless Standard Webhooks' verifier accepted it. */
  readonly payload: Json;
  readonly status: number | 'silence';
}

/** A webhook's receiver. Set `answer` to make it fail. */
export async function startReceiver() {
  const server = await serveOnLoopback((request, response) => {
    void text(request).then((body) => {
      const headers = request.headers as Record<string, string>;
      let payload: Json;
      try {
        payload = new Webhook(WEBHOOK_SECRET).verify(body, headers);
      } catch {
        payload = undefined;
      }
      const status = payload ? receiver.answer(payload) : 401;
      receiver.posts.push({ id: headers['webhook-id'], path: request.url, text: body, payload, status });
      if (status !== 'silence') response.writeHead(status, receiver.headers).end();
    });
  });
  const receiver = {
    ...server,
    posts: [] as Post[],
    answer: (() => 204) as (payload: Json) => Post['status'],
    headers: {} as Record<string, string>,
    conf: { webhook_url: `${server.url}/hooks/s3cret?key=s3cret`, webhook_secret: WEBHOOK_SECRET },
    taken: () => receiver.posts.filter(({ status }) => status === 204),
  };
  return receiver;
}

export interface Mail extends ParsedMail {
  readonly recipients: string[];
  readonly secure: boolean;
  readonly user: unknown;
}

/** An SMTP server in this process. It refuses `nobody@` for good, and `later@` for now. */
export async function startMailServer(options: SMTPServerOptions = { disabledCommands: ['STARTTLS'] }) {
  const mails: Mail[] = [];
  const refusals = { nobody: 550, later: 451 };
  const server = new SMTPServer({
    ...{ authOptional: true, disableReverseLookup: true, closeTimeout: 100 },
    onRcptTo: ({ address }, _session, done) => {
      const responseCode = refusals[address.split('@')[0]];
      done(responseCode && Object.assign(new Error('Not for this one'), { responseCode }));
    },
    onData: (stream, { envelope, secure, user }, done) => {
      const recipients = envelope.rcptTo.map(({ address }) => address);
      simpleParser(stream).then((mail) => (mails.push({ ...mail, recipients, secure, user }), done()), done);
    },
    ...options,
  });
  // A client that refuses the certificate breaks off.
  server.on('error', () => undefined);
  const listener = server.listen(0, LOOPBACK);
  await once(listener, 'listening');
  const smtp_port = String((listener.address() as AddressInfo).port);
  return {
    mails,
    conf: { smtp_host: LOOPBACK, smtp_port, mail_from: 'billing@example.org' },
    stop: () => new Promise<void>((resolve) => server.close(() => resolve())),
  };
}

export type Receiver = Awaited<ReturnType<typeof startReceiver>>;
export type MailServer = Awaited<ReturnType<typeof startMailServer>>;
