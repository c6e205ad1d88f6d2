import type { Period } from '@margay/sdk';
import type { PodUse } from './container-use';
import type { Curve } from './curve';
import type { PodState, Request } from './stays';

const MINUTE = 60;

/** A container's part in one resource. Its `total` is in amount times seconds. */
interface Share extends Request {
  readonly curve?: Curve;
  total: number;
}

/**
 * What each container of a pod takes in `span`: in each minute, the greater of request and use. Where an
 * init container needs more than all the others take, the pod holds the difference for its whole life.
 */
export function chargesOf(
  { requests, peaks, starters }: PodState,
  span: Period,
  use?: { readonly resource: string; readonly scale: number; readonly curves: PodUse },
): Share[] {
  const curves = use?.curves;
  const shares: Share[] = requests.map((request) => ({
    ...request,
    curve: curves?.get(request.container),
    total: 0,
  }));
  const starting: Curve[] = [];
  for (const [container, curve] of curves ?? []) {
    if (peaks.length > 0 && starters.includes(container)) starting.push(curve);
    else if (!requests.some((request) => request.container === container))
      shares.push({ container, resource: use!.resource, amount: 0, curve, total: 0 });
  }
  const excesses: Share[] = peaks.map((peak) => ({ ...peak, total: 0 }));
  const scale = use?.scale ?? 1;
  for (let begin = span.begin, end; begin < span.end; begin = end) {
    end = curves ? Math.min(span.end, (Math.floor(begin / MINUTE) + 1) * MINUTE) : span.end;
    let startingUse = 0;
    for (const curve of starting) startingUse += Math.round(curve.area(begin, end) * scale);
    for (const excess of excesses) {
      let left = Math.max(excess.amount * (end - begin), startingUse);
      for (const share of shares)
        if (share.resource === excess.resource) left -= taken(share, begin, end, scale);
      excess.total += Math.max(0, left);
    }
    for (const share of shares) share.total += taken(share, begin, end, scale);
  }
  return [...shares, ...excesses];
}

function taken({ amount, curve }: Share, begin: number, end: number, scale: number): number {
  return Math.max(amount * (end - begin), curve ? Math.round(curve.area(begin, end) * scale) : 0);
}
