import { Injectable } from '@nestjs/common';
import { Dependencies, type DependencyState } from './dependencies';

export interface HealthReply {
  readonly status: 200 | 503;
  readonly body: { readonly status: 'ok' | 'degraded' | 'failing'; readonly checks: Record<string, string> };
}

/** What a process's probes ask. */
export interface HealthDuties {
  /** Without one of these the process cannot do its job. The loss of any other only degrades it. */
  readonly needs: readonly DependencyState['kind'][];
  /** Whether the processor that this process runs has stopped getting anywhere. */
  readonly stalled?: () => boolean | Promise<boolean>;
}

@Injectable()
export class Health {
  constructor(private readonly dependencies: Dependencies) {}

  /** Fails only for what a restart may mend. */
  async live({ stalled }: HealthDuties): Promise<HealthReply> {
    if (!stalled) return answer('ok', {});
    return (await stalled())
      ? answer('failing', { processor: 'stalled' })
      : answer('ok', { processor: 'ok' });
  }

  async ready(duties: HealthDuties): Promise<HealthReply> {
    const [states, { body: life }] = await Promise.all([this.dependencies.check(), this.live(duties)]);
    const lost = states.filter(({ up }) => !up);
    const failing = life.status === 'failing' || lost.some(({ kind }) => duties.needs.includes(kind));
    const checks = Object.fromEntries(states.map(({ name, up }) => [name, up ? 'ok' : 'down']));
    return answer(failing ? 'failing' : lost.length > 0 ? 'degraded' : 'ok', { ...checks, ...life.checks });
  }
}

function answer(status: HealthReply['body']['status'], checks: Record<string, string>): HealthReply {
  return { status: status === 'failing' ? 503 : 200, body: { status, checks } };
}
