export { checkFolder, checkOutput, isSameFile, STANDARD_OUTPUT } from '../app/common/output-files'; // SHIM
export { whyNotWritable as writingTrouble } from '../app/common/output-files'; // SHIM
export { note, noteTopology, outputClosed as readerGone, print, writeOutput } from './common/io'; // SHIM
