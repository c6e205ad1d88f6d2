import { brokerUrls } from './transport-url';

describe('brokerUrls', () => {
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

  it.each(['mq:5672', 'rabbit://ck:hunter2@mq:port/'])('refuses %s without repeating it', (url) => {
    expect(() => brokerUrls(url)).toThrow(/^(?!.*hunter2).*transport_url must look like/);
  });
});
