import type { Row } from '../api/replies';

export type Scope = Row<'GET v2/scope'>;

export const NO_SCOPES = { total: '0', results: [] };
