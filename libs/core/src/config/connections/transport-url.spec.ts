import { brokerTarget } from './transport-url';

const brokerUrls = (url?: string) => brokerTarget(url).urls;

describe('brokerTarget', () => {
  it.each([
    [undefined, []],
    ['fake://', []],
    ['fake:/', []],
    ['rabbit://', ['amqp://guest:guest@localhost:5672/%2F']],
    ['rabbit://ck:secret@mq', ['amqp://ck:secret@mq:5672/%2F']],
    ['rabbit://a:1@one:5673,b:2@[::1]:5674//', ['amqp://a:1@one:5673/%2F', 'amqp://b:2@[::1]:5674/%2F']],
    ['rabbit://ck:p%40ss#/x@mq/cloudkitty?ssl=1', ['amqps://ck:p%40ss%23%2Fx@mq:5671/cloudkitty']],
    ['rabbit://ck:secret@mq:5672/?ssl=0', ['amqp://ck:secret@mq:5672/%2F']],
  ])('reads %s', (url, expected) => expect(brokerUrls(url)).toEqual(expected));

  it("lets the URL's options win over the section's", () => {
    const section = { ssl: true, ssl_ca_file: '/section.pem', ssl_cert_file: '/me.pem' };
    expect(brokerTarget('rabbit://mq/?ssl_ca_file=/url.pem&tls_minimum_version=1.3', section).tls).toEqual({
      verify: 'identity',
      authorities: ['/url.pem'],
      certFile: '/me.pem',
      minVersion: 'TLSv1.3',
    });
    expect(brokerTarget('rabbit://mq/?ssl=1&ssl_ca_file=', section).tls?.authorities).toEqual([]);
    expect(brokerTarget('rabbit://mq/?ssl=0', section)).toMatchObject({
      tls: undefined,
      warnings: [expect.stringContaining('ssl is off')],
    });
  });

  it('accounts for every option', () => {
    expect(
      brokerTarget('rabbit://mq/?rabbit_login_method=EXTERNAL&rabbit_ha_queues=1&colour=red'),
    ).toMatchObject({
      externalLogin: true,
      unused: ['rabbit_ha_queues'],
      warnings: [expect.stringContaining('colour is not a known option')],
    });
    expect(() => brokerTarget('rabbit://mq/?ssl=1&ssl_cafile=x')).toThrow(/did you mean ssl_ca_file/);
    expect(() => brokerTarget('rabbit://mq/?ssl=maybe')).toThrow('ssl must be true or false');
    expect(() => brokerTarget('rabbit://mq/?ssl=1&ssl_version=SSLv3')).toThrow('ssl_version must be one of');
    expect(brokerTarget('amqp://mq').warnings).toEqual([expect.stringContaining('no broker is used')]);
  });

  it.each(['mq:5672', 'rabbit://ck:hunter2@mq:port/'])('refuses %s without repeating it', (url) => {
    expect(() => brokerUrls(url)).toThrow(/^(?!.*hunter2).*transport_url must look like/);
  });
});
