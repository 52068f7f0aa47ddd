export { readRecord, reconcileRecord } from './lab/fault-record'; // SHIM
