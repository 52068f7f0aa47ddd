export { judgeBackground, programWarnings } from './final-checks'; // SHIM
export { describeWarning } from './common/verdict'; // SHIM
