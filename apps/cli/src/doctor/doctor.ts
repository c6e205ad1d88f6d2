import { Doctor, DoctorModule, type Check } from '@margay/core';
import { isMargayError, type Finding, type MargayError } from '@margay/sdk';
import { print, printable, printResult } from '../common/output';
import { withHost } from '../common/session';
import type { OutputOptions, SiteOptions } from '../common/site-command';
import { stopSignal } from '../common/stop-signal';
import { boundsOption, checkWindow, type WindowOptions } from '../common/window';

export type DoctorOptions = SiteOptions & OutputOptions & WindowOptions;

export async function doctor(options: DoctorOptions): Promise<void> {
  checkWindow(options);
  const signal = stopSignal();
  const checks = await withHost(options, DoctorModule, async (host) =>
    host.get(Doctor).examine(await boundsOption(host, options), signal),
  ).catch((error: unknown) => {
    if (!isMargayError(error)) throw error;
    return [failedStart(error)];
  });
  const findings = checks.flatMap(({ subject, findings: own }) => own.map((one) => ({ subject, ...one })));
  const healthy = findings.every(({ severity }) => severity !== 'problem');
  const facts = checks.flatMap(({ subject, facts: own }) => own.map((fact) => ({ subject, fact })));
  if (!signal.aborted)
    printResult(options, { healthy, findings, facts }, () => printChecks(checks, findings));
  if (!healthy || signal.aborted) process.exitCode = 1;
}

function failedStart({ kind, message }: MargayError): Check {
  const code = kind === 'unavailable' ? 'unreachable' : 'cannot-start';
  const advice = 'Margay cannot start until this is put right, and nothing else was checked.';
  const findings = message
    .split('\n')
    .map((line): Finding => ({ severity: 'problem', code, message: line, advice }));
  return { subject: 'start', facts: [], findings };
}

function printChecks(checks: readonly Check[], all: readonly Finding[]): void {
  for (const { subject, facts, findings } of checks) {
    if (facts.length > 0)
      print(printable(`${findings.length === 0 ? 'ok' : '  '}       ${subject}: ${facts.join('; ')}`));
    for (const { severity, message, advice } of findings) {
      print(printable(`${severity.toUpperCase()}  ${subject}: ${message}`));
      print(printable(`         ${advice}`));
    }
  }
  const problems = all.filter(({ severity }) => severity === 'problem').length;
  print(`\nProblems: ${problems}. Warnings: ${all.length - problems}.`);
}
