export { DOCKER_CAPABILITIES } from './lab/capabilities'; // SHIM
