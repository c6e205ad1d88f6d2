import { QueryClientProvider } from '@tanstack/react-query';
import { createRoot } from 'react-dom/client';
import { useApi } from '../api/client';
import { useToken } from '../api/token';
import { Loaded } from '../ui/states';
import { IdentityContext } from '../session/identity';
import { clientFor } from './session';
import { Shell } from './shell';
import { SignIn } from './sign-in';

export function showApp(root: HTMLElement): void {
  createRoot(root).render(<App />);
}

function App() {
  const token = useToken();
  return (
    <QueryClientProvider key={token} client={clientFor(token)}>
      <AuthGate hasToken={token !== null} />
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
