import { useMutation } from '@tanstack/react-query';
import { useState, type SyntheticEvent } from 'react';
import { ApiError, call } from '../api/client';
import type { Reply } from '../api/replies';
import { setToken } from '../api/token';
import { Field } from '../ui/fields';
import { Problem } from '../ui/states';
import logo from './logo.svg';

type Strategy = Reply<'GET auth'>['strategy'];

async function signIn(form: Record<string, unknown>): Promise<void> {
  const { token } =
    typeof form.token === 'string'
      ? { token: form.token.trim() }
      : await call('auth/tokens', { method: 'POST', body: form });
  const invalid = new ApiError(401, 'This token is not valid. It may have expired or been revoked.');
  if (!/^[!-~]+$/.test(token)) throw invalid;
  await call('v2/identity', { token }).catch((error: unknown) => {
    throw error instanceof ApiError && error.status === 401 ? invalid : error;
  });
  setToken(token);
}

export function SignIn({ strategy }: { strategy: Strategy }) {
  const [byPassword, setByPassword] = useState(strategy === 'keystone');
  const attempt = useMutation({ mutationFn: signIn });
  const submit = (event: SyntheticEvent<HTMLFormElement>) => {
    event.preventDefault();
    attempt.mutate(
      Object.fromEntries([...new FormData(event.currentTarget)].filter(([, value]) => value !== '')),
    );
  };
  const tokenCommand = strategy === 'keystone' ? 'openstack token issue' : 'margay token create';
  return (
    <main className="centered">
      <title>Sign in · Margay</title>
      <form className="card sign-in stack" onSubmit={submit}>
        <img src={logo} alt="" width={44} height={44} />
        <h1>Sign in to Margay</h1>
        {byPassword ? (
          <>
            <Field label="User name" name="username" autoComplete="username" required autoFocus />
            <Field
              label="Password"
              name="password"
              type="password"
              autoComplete="current-password"
              required
            />
            <Field label="Project" name="project" hint="Leave it empty for your default project." />
            <Field label="Domain" name="domain" defaultValue="Default" />
          </>
        ) : (
          <Field
            label="Token"
            name="token"
            type="password"
            hint={`From “${tokenCommand}”.`}
            required
            autoFocus
          />
        )}
        <Problem error={attempt.error} />
        <button className="primary" disabled={attempt.isPending}>
          Sign in
        </button>
        {strategy === 'keystone' && (
          <button type="button" className="quiet" onClick={() => setByPassword(!byPassword)}>
            {byPassword ? 'Use a token' : 'Use a password'}
          </button>
        )}
      </form>
    </main>
  );
}
