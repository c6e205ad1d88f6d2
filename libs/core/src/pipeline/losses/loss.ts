import { ZERO, type DataFrame, type Decimal, type Period, type ScopedFrame } from '@margay/sdk';
import { placeOf } from '../../common/frames';
import { grouped } from '../../common/grouped';
import { originOf } from '../../rating/originals';
import { restore } from '../../rating/recharge-step';

/** Stored points of one scope, type and period that an action drops. It is kept as JSON. */
export interface Loss extends Period {
  readonly type: string;
  readonly points: number;
  readonly price: string;
}

export function sumOf(losses: readonly Pick<Loss, 'points' | 'price'>[]): { points: number; price: Decimal } {
  return {
    points: losses.reduce((sum, { points }) => sum + points, 0),
    price: losses.reduce((sum, { price }) => sum.plus(price), ZERO),
  };
}

/** The frame's pushed points, by type. */
export function pushedIn(frame: DataFrame): Loss[] {
  return [...frame.entries()].flatMap(([type, points]) => {
    const pushed = points.filter((point) => originOf(point) === 'pushed');
    const price = pushed.reduce((sum, point) => sum.plus(point.price), ZERO).toFixed();
    return pushed.length === 0 ? [] : [{ ...frame.period, type, points: pushed.length, price }];
  });
}

/**
 * The types that were collected for a stored frame, and that none of its successors has. Give the rated
 * ones too, since a point without a record may have been made by a module.
 */
export function vanishedTypes(stored: DataFrame, successors: readonly DataFrame[]): string[] {
  const has = (frame: DataFrame, type: string) =>
    frame.points(type).some((point) => originOf(point) === 'collected');
  const { usage } = restore(stored);
  return [...usage.entries()]
    .map(([type]) => type)
    .filter((type) => has(usage, type) && !successors.some((frame) => has(frame, type)));
}

/** Finds the frames with the scope and begin of another. */
export function byPlace(frames: readonly ScopedFrame[]): (other: ScopedFrame) => DataFrame[] {
  const places = grouped(frames, placeOf);
  return (other) => places.get(placeOf(other))?.map(({ frame }) => frame) ?? [];
}
