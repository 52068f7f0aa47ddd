import type { PluginConfig } from '../../base/config';
import type { Random } from '../../base/random';
import type { Protocol } from './plugin-api';

/** A user's protocol has failed. The message has the plug-in's name and its stack trace. */
export class PluginError extends Error {}

export interface LoadedPlugin {
  readonly protocol: Protocol;
  /** Runs some of the plug-in's code. Any exception that it throws becomes a PluginError. */
  readonly call: <T>(action: () => T) => T;
}

/** Each call evaluates the module again. Gateways in the simulator then share no state, just as in containers. */
export type PluginLoader = (plugin: PluginConfig, gateway: string, random: Random) => LoadedPlugin;
