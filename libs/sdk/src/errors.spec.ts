import { ConfigurationError, isMargayError, messageOf } from './errors';

describe('errors', () => {
  it('are recognised by kind across copies of the SDK', () => {
    jest.isolateModules(() => {
      const error = new (jest.requireActual('./errors').NotFoundError)('gone');
      expect([
        isMargayError(error),
        isMargayError(error, 'not-found'),
        isMargayError(error, 'invalid'),
      ]).toEqual([true, true, false]);
    });
    expect(isMargayError({ kind: 'invalid' })).toBe(false);
  });

  it('list the faults of a configuration one to a line', () => {
    expect(new ConfigurationError(['a', 'b'])).toMatchObject({ message: 'a\nb', faults: ['a', 'b'] });
  });

  it('give a message for anything that can be thrown', () => {
    const thrown = [new Error('a'), 'b', null, { message: '', code: 'ECONNREFUSED' }];
    expect(thrown.map(messageOf)).toEqual(['a', 'b', 'null', 'ECONNREFUSED']);
  });
});
