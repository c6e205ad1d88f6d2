import { useIdentity } from '../session/identity';
import { useScopeNames } from '../session/scope-names';
import { isoTime, monthOf, type Span } from '../values/time';
import { splitPair, type View } from './view';

const LONGEST = 150;

function spanName({ begin, end }: Span): string {
  const month = monthOf(begin);
  if (month.begin === begin && month.end === end) return isoTime(begin).slice(0, 7);
  return [...new Set([begin, end - 1].map((time) => isoTime(time).slice(0, 10)))].join('-to-');
}

/** Such as `charges-2026-11-web-shop`, without an extension. */
export function useFileName(subject: string, { span, filter }: View, more: readonly string[] = []): string {
  const nameOf = useFilterNames(filter);
  const words = [subject, spanName(span), ...filter.map(nameOf), ...more];
  return words
    .join('-')
    .replace(/[^\p{L}\p{N}_.]+/gu, '-')
    .slice(0, LONGEST)
    .replace(/-$/, '');
}

/** The value of a filter, as people know it. */
export function useFilterNames(filter: readonly string[]): (pair: string) => string {
  const { scope_key } = useIdentity();
  const nameOf = useScopeNames(
    filter.map(splitPair).flatMap(([key, value]) => (key === scope_key ? value : [])),
  );
  return (pair) => {
    const [key, value] = splitPair(pair);
    return (key === scope_key && nameOf(value)) || value;
  };
}
