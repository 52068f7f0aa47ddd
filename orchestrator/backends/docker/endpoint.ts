export { LOCAL_ONLY } from './engine/endpoint'; // SHIM
