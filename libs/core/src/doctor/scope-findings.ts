import { formatTime, type Finding } from '@margay/sdk';
import { counted, examples } from '../common/wording';
import type { Settings } from '../config/settings';
import type { Scope } from '../scopes/scopes';

// A processor takes up a due period within seconds, so this much delay is not a matter of timing.
const STALL_SECONDS = 900;

/** What the stored state says of how rating is getting on. */
export function progressFindings(scopes: readonly Scope[], { orchestrator }: Settings): Finding[] {
  const active = scopes.filter((scope) => scope.active);
  const findings: Finding[] = [];
  const note = (affected: readonly Scope[], describe: (which: string, first: Scope) => Finding): void => {
    const which = `${counted(affected.length, 'scope')} (${examples(affected.map(({ scopeId }) => scopeId))})`;
    if (affected[0]) findings.push(describe(which, affected[0]));
  };
  note(
    active.filter(({ lastError }) => lastError !== null),
    (which, { lastError }) => ({
      severity: 'problem',
      code: 'scope-failing',
      message: `An error holds back ${which}: ${lastError}`,
      advice: 'Remove the cause; rating then goes on by itself from where it stopped.',
    }),
  );
  note(
    active.filter(({ lastError, lag }) => lastError === null && lag > STALL_SECONDS),
    (which, { lastProcessed }) => ({
      severity: 'warning',
      code: 'scope-behind',
      message: `Rating is behind for ${which}; the first is rated up to the period at ${formatTime(lastProcessed)}.`,
      advice: 'Unless a processor is catching up, start one with margay serve or margay processor.',
    }),
  );
  note(
    scopes.filter((scope) => !scope.active),
    (which) => ({
      severity: 'warning',
      code: 'scope-inactive',
      message: `Nothing is rated for ${which}, set inactive.`,
      advice: 'To bill one again, set it active with PATCH /v2/scope.',
    }),
  );
  if (orchestrator.max_workers === 0) {
    findings.push({
      severity: 'warning',
      code: 'processing-off',
      message: '[orchestrator] max_workers is 0, so a processor with this configuration rates no new period.',
      advice: 'Raise it, unless another processor does that work.',
    });
  }
  return findings;
}
