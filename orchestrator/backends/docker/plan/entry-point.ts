import type { Program } from '../../../topology/common/topology';

/** This entry point removes that of the image. */
export const NO_ENTRY_POINT = [''];

/** A command that catenet has written, such as a router's start script, is not meant for the entry point of an image. */
export const skipsEntryPoint = ({ image, needs }: Program): boolean =>
  image !== undefined && needs !== undefined;
