// `tcp-lab.ts TOPOLOGY`: starts the lab of the `tcp` benchmark, runs the client through two forwarded ports, and prints
// what the client prints.
import { join } from 'node:path';
import type * as Catenet from '../orchestrator/api';
import { ROOT, run } from './engine';

// eslint-disable-next-line @typescript-eslint/no-require-imports -- the built package, which has the node program
const { startLab } = require(join(ROOT, 'dist')) as typeof Catenet;

async function main(topology = ''): Promise<void> {
  const lab = await startLab(topology, { backend: 'docker' });
  try {
    await lab.expect({ converged: true });
    const echo = await lab.forward({ from: 'client', to: 'server', port: 7007 });
    const sink = await lab.forward({ from: 'client', to: 'server', port: 7009 });
    const client = join(ROOT, 'bench/peers/tcp-client.cjs');
    console.log(await run(process.execPath, client, echo.host, String(echo.port), String(sink.port)));
    // The load must not have upset the routing.
    await lab.expect({ converged: true }, { within: '0s' });
  } finally {
    await lab.dispose();
  }
}

void main(...process.argv.slice(2));
