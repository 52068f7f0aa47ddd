export { checkAdjacent } from './common/adjacency'; // SHIM
