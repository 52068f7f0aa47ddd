export { describeIfInput as inputLikenessOf, isReport, mayBeImported } from '../app/common/file-kinds'; // SHIM
export type { InputDescription as InputLikeness } from '../app/common/file-kinds'; // SHIM
