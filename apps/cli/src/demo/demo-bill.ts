import { OPERATOR, type Reports, type UnpricedRow } from '@margay/core';
import { formatTime, ZERO, type Decimal, type Period } from '@margay/sdk';
import { formatTable, print } from '../common/output';

export interface Charge {
  readonly project: string;
  readonly type: string;
  readonly price: Decimal;
}

export async function readCharges(reports: Reports, window: Period): Promise<Charge[]> {
  const groups = await reports.totals(OPERATOR, window, ['project_id', 'type']);
  return groups.map(({ group: [project, type], price }) => ({
    project: project ?? '',
    type: type ?? '',
    price,
  }));
}

export function totalOf(charges: readonly Charge[]): Decimal {
  return charges.reduce((sum, { price }) => sum.plus(price), ZERO);
}

/** Projects down, metrics across. */
export function printBill(
  window: Period,
  charges: readonly Charge[],
  unpriced: readonly UnpricedRow[],
): void {
  const types = [...new Set(charges.map(({ type }) => type))].sort();
  const line = (project: string, own: readonly Charge[]): Record<string, string> => ({
    project,
    ...Object.fromEntries(
      types.map((name) => [name, totalOf(own.filter(({ type }) => type === name)).toFixed(2)]),
    ),
    total: totalOf(own).toFixed(2),
  });
  const projects = [...new Set(charges.map(({ project }) => project))];
  const lines = projects.map((name) =>
    line(
      name,
      charges.filter(({ project }) => project === name),
    ),
  );
  print(`\nThe rated charges from ${formatTime(window.begin)} to ${formatTime(window.end)}\n`);
  print(formatTable([...lines, line('Total', charges)]));
  print(`\nThe table is rounded to cents. The exact total is ${totalOf(charges).toFixed()}.`);
  for (const { type, labels, points } of unpriced) {
    const which = Object.entries(labels).map(([name, value]) => `${name} ${value}`);
    print(`No rule prices ${type} with ${which.join(', ')}: ${points} hours were rated at zero.`);
  }
}
