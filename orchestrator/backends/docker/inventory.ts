export {
  findLab,
  findLeftovers,
  findPartOfLab,
  listLabs,
  redisUrlOf,
  removeLeftovers,
} from './resources/inventory'; // SHIM
export type { LabContainer, LabInfo } from './resources/inventory'; // SHIM
