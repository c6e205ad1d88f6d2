import type { UseQueryResult } from '@tanstack/react-query';
import { Component, type ReactNode } from 'react';

export function Empty({ children }: { children: ReactNode }) {
  return <p className="empty">{children}</p>;
}

export function Problem({ error, retry }: { error: Error | null; retry?: () => unknown }) {
  return (
    error && (
      <div className="notice bad" role="alert">
        <span className="lines">{error.message}</span>
        {retry && <button onClick={() => void retry()}>Try again</button>}
      </div>
    )
  );
}

export function Done({ message }: { message?: string }) {
  return (
    message && (
      <p className="notice good" role="status">
        {message}
      </p>
    )
  );
}

/** What a query gave, or that it is loading, or why it failed. A failure never looks like an empty result. */
export function Loaded<T>({
  query,
  children,
}: {
  query: UseQueryResult<T>;
  children: (data: T) => ReactNode;
}) {
  if (query.isError) return <Problem error={query.error} retry={query.refetch} />;
  if (query.isPending) return <div className="loading" role="status" aria-label="Loading" />;
  return (
    <div className="loaded" aria-busy={query.isPlaceholderData}>
      {children(query.data)}
    </div>
  );
}

/** Shows a fault in drawing a page, where React would leave the window blank. */
export class CrashBoundary extends Component<{ children: ReactNode }, { error: Error | null }> {
  override state = { error: null };

  static getDerivedStateFromError(error: Error) {
    return { error };
  }

  override render() {
    const { error } = this.state;
    return error ? (
      <Problem error={error} retry={() => this.setState({ error: null })} />
    ) : (
      this.props.children
    );
  }
}
