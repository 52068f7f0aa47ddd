export { LabBuilder as Construction } from './resources/builder'; // SHIM
