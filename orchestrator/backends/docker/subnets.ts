export { Subnets } from './plan/subnets'; // SHIM
