export { hasStaticGateway as hasStatic } from '../oracles/static-hops'; // SHIM
