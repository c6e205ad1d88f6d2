import { useAllowed } from '../session/identity';
import { PageHeading } from '../ui/blocks';
import { Scopes } from './scopes';
import { Tasks } from './tasks';

export function OperationsPage() {
  return (
    <>
      <PageHeading title="Operations" note="Times are in UTC" />
      <Scopes />
      {useAllowed('schedule:get_task_reprocesses') && <Tasks />}
    </>
  );
}
