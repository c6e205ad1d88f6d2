export { Doctor, DoctorModule } from './doctor';
export type { Check } from './report';
