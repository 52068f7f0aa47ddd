import type { PluginConfig } from '../../base/config';
import type { Random } from '../../base/random';
import type { Protocol } from './plugin-api';

/** A user's protocol has failed. The message has its name and its stack. */
export class PluginError extends Error {}

export interface LoadedPlugin {
  readonly protocol: Protocol;
  /** Runs some of its code. Whatever that throws becomes a PluginError. */
  readonly call: <T>(action: () => T) => T;
}

/** Each call evaluates the module anew, so that gateways share no state, in the simulator as in containers. */
export type PluginLoader = (plugin: PluginConfig, gateway: string, random: Random) => LoadedPlugin;
