export { buildImage, imageState } from './image/image'; // SHIM
