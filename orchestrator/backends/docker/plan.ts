export { planLab } from './plan/plan'; // SHIM
