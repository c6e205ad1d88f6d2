import { useAllowed } from '../app/identity';
import { Scopes } from './scopes';
import { Tasks } from './tasks';

export function OperationsPage() {
  return (
    <>
      <h1>Operations</h1>
      <Scopes />
      {useAllowed('schedule:get_task_reprocesses') && <Tasks />}
    </>
  );
}
