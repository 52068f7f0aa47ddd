export { TerminalReport as LiveReport } from './terminal'; // SHIM
