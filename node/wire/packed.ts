export { MAX_GROUP_COUNT as MAX_COUNT } from './ggp'; // SHIM
