// The format of a plug-in's message is our own: a GGP gateway type, an unused byte, a checksum, and the plug-in's own bytes.
import { checksum, writeChecksum } from '../../wire/checksum';
import { accept, reject, type Parsed } from '../../wire/parsed';

export const PLUGIN_TYPE = 255;
export const PLUGIN_HEAD_BYTES = 4;

export const emitPluginMessage = (message: Uint8Array): Buffer =>
  writeChecksum(Buffer.concat([Buffer.of(PLUGIN_TYPE, 0, 0, 0), message]), 2);

export function parsePluginMessage(bytes: Buffer): Parsed<Buffer> {
  if (bytes.length < PLUGIN_HEAD_BYTES) return reject('truncated');
  return checksum(bytes) === 0 ? accept(bytes.subarray(PLUGIN_HEAD_BYTES)) : reject('checksum');
}
