export { Doctor, DoctorModule } from './doctor';
export { counted, type Check } from './report';
