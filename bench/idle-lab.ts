// `idle-lab.ts TOPOLOGY LAB`: the time that Docker itself needs for a lab. It makes the calls of `up` and `down` with
// `sleep` in each container, probes nothing and waits for nothing, and prints the seconds of each half as JSON.
import { Construction } from '../orchestrator/backends/docker/construction';
import { DockerEngine } from '../orchestrator/backends/docker/engine';
import { LABEL } from '../orchestrator/backends/docker/names';
import { planLab } from '../orchestrator/backends/docker/plan';
import { Subnets } from '../orchestrator/backends/docker/subnets';
import { sweep } from '../orchestrator/backends/docker/sweep';
import { loadTopology } from '../orchestrator/topology/load';
import { secondsOf } from './row';

async function main(file = '', lab = ''): Promise<void> {
  const engine = await DockerEngine.connect();
  const plan = planLab(loadTopology(file), lab, 1, Subnets.forCompose(lab));
  const containers = plan.containers.map((container) => ({ ...container, command: ['sleep', '600'] }));
  const construction = new Construction(engine, { ...plan, containers }, {});
  const up = await secondsOf(() => construction.begin().then(() => construction.finish()));
  const down = await secondsOf(() => sweep(engine, LABEL.lab, lab));
  console.log(JSON.stringify({ up, down }));
}

void main(...process.argv.slice(2));
