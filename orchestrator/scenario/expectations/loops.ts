export { judgeNoLoops } from '../oracles/loops'; // SHIM
