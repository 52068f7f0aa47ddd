export { removeByLabel as sweep } from './resources/remove'; // SHIM
