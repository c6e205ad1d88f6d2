// For the host alone.
export { authoritiesIn } from './trust';
