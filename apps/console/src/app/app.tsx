import { QueryClient, QueryClientProvider } from '@tanstack/react-query';
import { useState } from 'react';
import { useApi } from '../api/client';
import { useToken } from '../api/token';
import { Loaded } from '../ui/states';
import { IdentityContext } from '../session/identity';
import { Shell } from './shell';
import { SignIn } from './sign-in';

export function App() {
  const token = useToken();
  // A new token starts with an empty cache, so nothing of one user's is shown to the next.
  return <Session key={token} hasToken={token !== null} />;
}

function Session({ hasToken }: { hasToken: boolean }) {
  const [client] = useState(
    () =>
      new QueryClient({
        defaultOptions: {
          // The API may well be on this machine while the browser thinks that it is offline.
          queries: { retry: false, staleTime: 2000, networkMode: 'always' },
          mutations: { networkMode: 'always' },
        },
      }),
  );
  return (
    <QueryClientProvider client={client}>
      <AuthGate hasToken={hasToken} />
    </QueryClientProvider>
  );
}

function AuthGate({ hasToken }: { hasToken: boolean }) {
  const auth = useApi('auth');
  const strategy = auth.data?.strategy;
  const admitted = strategy === 'noauth' || hasToken;
  const identity = useApi('v2/identity', {}, { enabled: admitted });
  if (strategy && !admitted) return <SignIn strategy={strategy} />;
  if (!strategy || !identity.data) {
    return (
      <main className="centered">
        <Loaded<unknown> query={strategy ? identity : auth}>{() => null}</Loaded>
      </main>
    );
  }
  return (
    <IdentityContext value={identity.data}>
      <Shell canSignOut={strategy !== 'noauth'} />
    </IdentityContext>
  );
}
