import { useState } from 'react';
import { useChange } from '../api/change';
import { call, useApi } from '../api/client';
import type { Reply } from '../api/replies';
import { useAllowed } from '../session/identity';
import { Badge, Card } from '../ui/blocks';
import { Check } from '../ui/fields';
import { Loaded, Problem } from '../ui/states';
import { Table } from '../ui/table';

type Module = Reply<'GET v2/rating/modules'>['modules'][number];

export function Modules() {
  const modules = useApi('v2/rating/modules');
  const mayUpdate = useAllowed('v2_rating:update_module');
  return (
    <Card title="Rating modules" actions={<span className="muted">The highest priority runs first</span>}>
      <Loaded query={modules}>
        {(list) => (
          <Table
            label="Rating modules"
            stacks
            rows={list.modules}
            keyOf={({ module_id, enabled, priority }) => `${module_id} ${enabled} ${priority}`}
            columns={[
              {
                title: 'Module',
                className: 'title',
                cell: ({ module_id, description }) => (
                  <>
                    {module_id} <small>{description}</small>
                  </>
                ),
              },
              {
                title: 'State',
                cell: ({ enabled }) => (
                  <Badge tone={enabled ? 'good' : 'plain'}>{enabled ? 'Enabled' : 'Disabled'}</Badge>
                ),
              },
              mayUpdate
                ? { title: 'Settings', cell: (module) => <Settings module={module} /> }
                : { title: 'Priority', className: 'number', cell: ({ priority }) => priority },
            ]}
          />
        )}
      </Loaded>
    </Card>
  );
}

/** Nothing is sent before Save: a stray click here would change every bill. */
function Settings({ module }: { module: Module }) {
  const [enabled, setEnabled] = useState(module.enabled);
  const [priority, setPriority] = useState(module.priority);
  const saving = useChange(() =>
    call(`v2/rating/modules/${encodeURIComponent(module.module_id)}`, {
      method: 'PUT',
      body: { enabled, priority },
    }),
  );
  const isChanged = enabled !== module.enabled || priority !== module.priority;
  return (
    <form
      className="row"
      aria-label={`Settings of ${module.module_id}`}
      onSubmit={(event) => {
        event.preventDefault();
        saving.mutate();
      }}
    >
      <Check label="Enabled" checked={enabled} onChange={setEnabled} />
      <label className="check">
        Priority{' '}
        <input
          type="number"
          min={1}
          required
          value={priority}
          onChange={({ target }) => setPriority(target.value)}
        />
      </label>
      <button disabled={!isChanged || saving.isPending}>Save</button>
      <Problem error={saving.error} />
    </form>
  );
}
