export { linuxHosts as tunHosts } from './kinds/linux'; // SHIM
export { commandWords, word } from './common/fields'; // SHIM
