import { useSyncExternalStore, type AnchorHTMLAttributes, type MouseEvent } from 'react';
import { searchOf, type Query } from '../api/client';

function subscribe(listener: () => void): () => void {
  addEventListener('popstate', listener);
  return () => removeEventListener('popstate', listener);
}

/** The address is the whole state of a view, so that it can be shared, reloaded and gone back to. */
export function useLocation(): URL {
  return new URL(useSyncExternalStore(subscribe, () => location.href));
}

export function navigate(href: string, { replace = false } = {}): void {
  history[replace ? 'replaceState' : 'pushState'](null, '', href);
  dispatchEvent(new PopStateEvent('popstate'));
}

/** The current address with some parameters changed. Undefined removes one. */
export function withParameters(changes: Query): string {
  const kept = new URLSearchParams(location.search);
  for (const name of Object.keys(changes)) kept.delete(name);
  const search = [kept.toString(), searchOf(changes)].filter(Boolean).join('&').replaceAll('%3A', ':');
  return location.pathname + (search && `?${search}`);
}

export function useOffset(parameter: string): number {
  const offset = Number(useLocation().searchParams.get(parameter));
  return Number.isSafeInteger(offset) && offset > 0 ? offset : 0;
}

export function Link({ href, ...rest }: AnchorHTMLAttributes<HTMLAnchorElement> & { href: string }) {
  const follow = (event: MouseEvent) => {
    if (event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
    event.preventDefault();
    navigate(href);
  };
  return <a href={href} onClick={follow} {...rest} />;
}
