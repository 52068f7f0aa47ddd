// The program that runs in every container of a lab except Redis's.
import { createRequire } from 'node:module';
import { canReadFormat, CONFIG_VARIABLE, type ContainerConfig } from '../platform/container-config';
import { messageOf } from '../platform/system';
import type * as Monitor from './monitor';
import { runNode } from './node';
import { probeMachine } from './probe';
import { runRelay } from './relay';
import { sendRouteSocket } from './router-container';

async function main(): Promise<void> {
  const json = process.env[CONFIG_VARIABLE];
  if (json === undefined) {
    throw new Error(
      `${CONFIG_VARIABLE} is not set: start labs with "catenet up", or a file from "catenet compose"`,
    );
  }
  const config = JSON.parse(json) as ContainerConfig;
  if (!canReadFormat(config)) {
    throw new Error(
      `this image cannot read that format of ${CONFIG_VARIABLE}: run "docker compose up --build", or "catenet image"`,
    );
  }
  if (config.role === 'node') return runNode(config);
  if (config.role === 'probe') return console.log(JSON.stringify(await probeMachine()));
  if (config.role === 'relay') return runRelay(config);
  if (config.role === 'routeSocket') return sendRouteSocket();
  // The monitor is a separate bundle. Merely parsing the Redis client would add a fifth to the start time of every
  // node.
  const { runMonitor } = createRequire(__filename)('./monitor.js') as typeof Monitor;
  return runMonitor(config);
}

main().catch((error: unknown) => {
  console.error(messageOf(error));
  process.exit(1);
});
