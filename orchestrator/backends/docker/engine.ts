export { DockerEngine } from './engine/engine'; // SHIM
