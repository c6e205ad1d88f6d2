import { formatTime } from '@margay/sdk';
import type { Explanation } from './explainer';
import type { AppliedCard, CardPlan } from './rate-cards';
import type { Simulation } from './simulator';
import type { UnpricedRow } from './unpriced-usage';

// The JSON forms, which the API and the commands' --json share.

export function planDocument(plan: CardPlan & Partial<AppliedCard>) {
  return {
    module: plan.module,
    from: formatTime(plan.from),
    changes: plan.changes,
    warnings: plan.warnings,
    enables_module: plan.enablesModule,
    stale_scopes: plan.staleScopes,
    reprocessed_scopes: plan.reprocessedScopes,
    at_stake: plan.atStake,
  };
}

export function simulationDocument({ begin, end, from, movers, ...totals }: Simulation, limit: number) {
  return {
    begin: formatTime(begin),
    end: formatTime(end),
    from: formatTime(from),
    ...totals,
    total: movers.length,
    results: movers.slice(0, limit).map(({ scopeId, ...mover }) => ({ scope_id: scopeId, ...mover })),
  };
}

export function explanationDocument(explanation: Explanation) {
  const { period, point } = explanation;
  return {
    scope_id: explanation.scopeId,
    begin: formatTime(period.begin),
    end: formatTime(period.end),
    type: explanation.type,
    unit: point.unit,
    qty: point.qty,
    groupby: point.groupby,
    metadata: point.metadata,
    price: point.price,
    computed_price: explanation.computedPrice,
    reproduced: explanation.reproduced,
    revision: explanation.revision,
    notes: explanation.notes,
    modules: explanation.modules.map(({ module, amount, steps }) => ({
      module,
      amount,
      steps: steps.map(({ text, amount = null, rule = null }) => ({ text, amount, rule })),
    })),
  };
}

export function unpricedDocument(row: UnpricedRow) {
  return { ...row, first: formatTime(row.first), last: formatTime(row.last) };
}
