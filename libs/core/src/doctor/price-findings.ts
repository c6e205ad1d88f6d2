import {
  formatTime,
  labelText,
  type DataPoint,
  type Finding,
  type RuleCoverage,
  type ScopedFrame,
} from '@margay/sdk';
import { examples } from '../common/wording';

/** A rated frame, with what the enabled modules say that they have a price for: in its period, and later. */
export interface Priced extends ScopedFrame {
  readonly coverage: readonly RuleCoverage[];
  readonly byPlan: RuleCoverage;
  readonly later: readonly RuleCoverage[];
}

interface BarePoint {
  readonly point: DataPoint;
  readonly frame: Priced;
}

/** Why points of a type have no price. `silent` names the enabled modules that do not say what they cover. */
export function unpriced(type: string, rated: readonly Priced[], silent: readonly string[]): Finding[] {
  const used = rated.flatMap((frame) =>
    frame.frame.points(type).flatMap((point) => (point.qty.isZero() ? [] : { point, frame })),
  );
  const covered = (modules: readonly RuleCoverage[], point: DataPoint) =>
    modules.some((module) => module.covers(point, type));
  const labelsOf = ({ coverage }: Priced) => coverage.flatMap((module) => module.labels?.(type) ?? []);
  const bare = used.filter(
    ({ point, frame }) => point.price.isZero() && !covered([...frame.coverage, frame.byPlan], point),
  );
  const early = bare.filter(({ point, frame }) => covered(frame.later, point));
  const lacking = bare.filter(
    ({ point, frame }) => !covered(frame.later, point) && (silent.length === 0 || labelsOf(frame).length > 0),
  );

  const describe = (points: readonly BarePoint[]): string => {
    const since = points.reduce((first, { frame }) => Math.min(first, frame.frame.period.begin), Infinity);
    const kinds = points.map(({ point, frame }) =>
      labelsOf(frame)
        .map((name) => `${name}=${labelText(point.desc[name]) ?? ''}`)
        .join(' '),
    );
    const named = [...new Set(kinds)].filter(Boolean);
    const which = named.length > 0 ? `: ${examples(named)}` : '';
    return `${points.length} of ${used.length} sampled points of '${type}', the first at ${formatTime(since)}${which}.`;
  };
  const findings: Finding[] = [];
  if (early.length > 0) {
    findings.push({
      severity: 'problem',
      code: 'rules-start-late',
      message: `The rules start too late for ${describe(early)}`,
      advice: "Let them start earlier: 'margay rates apply CARD --from TIME --force --reprocess'.",
    });
  }
  if (lacking.length > 0) {
    findings.push({
      severity: 'warning',
      code: 'unpriced-usage',
      message: `No rule prices ${describe(lacking)}`,
      advice: 'Add a rule for them. One with a cost of 0 says that they are free.',
    });
  }
  return findings;
}

/** For a sample in which nothing costs anything. `found` is what is known of its lack of prices. */
export function zeroBill(found: readonly Finding[], silent: readonly string[]): Finding {
  const code = 'zero-bill';
  const message = 'There is usage, but all that was sampled is rated at zero.';
  if (found.length > 0)
    return {
      severity: 'problem',
      code,
      message,
      advice: 'See the findings about the metrics and the rating modules.',
    };
  const cause =
    silent.length > 0
      ? `The module ${examples(silent)} leaves it at zero, as a free tier would.`
      : 'The rules cover it, at a price of zero.';
  return {
    severity: 'warning',
    code,
    message: `${message} ${cause}`,
    advice: 'If it is meant to be free, all is well.',
  };
}
