export { topologyViewOf as pictureOf } from './views'; // SHIM
