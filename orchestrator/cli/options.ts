export { argument, AS_JSON, injectorOption, labName, NAME_LAB, PICK_LAB } from './common/options'; // SHIM
export type { Finish, Options } from './common/options'; // SHIM
