export {
  BRIDGE_PORTS,
  BYTES_A_CONTAINER,
  formatBytes,
  MAX_NODES,
  MEMORY_REMEDY,
  neighborsRemedy,
  shortages,
} from './plan/capacity'; // SHIM
