export { INDEXED_INFINITY } from '../protocols/distance-vector/indexed'; // SHIM
