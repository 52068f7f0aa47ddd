// `idle-lab.ts TOPOLOGY LAB`: the time that Docker itself needs for a lab. It makes the calls of `up` and `down` with
// `sleep` in each container, probes nothing and waits for nothing, and prints the seconds of each half as JSON.
import { DockerEngine } from '../orchestrator/backends/docker/engine/engine';
import { LABEL } from '../orchestrator/backends/docker/plan/names';
import { planLab } from '../orchestrator/backends/docker/plan/plan';
import { Subnets } from '../orchestrator/backends/docker/plan/subnets';
import { LabBuilder } from '../orchestrator/backends/docker/resources/builder';
import { removeByLabel } from '../orchestrator/backends/docker/resources/remove';
import { loadTopology } from '../orchestrator/topology/load';
import { secondsOf } from './row';

async function main(file = '', lab = ''): Promise<void> {
  const engine = await DockerEngine.connect();
  const plan = planLab(loadTopology(file), lab, 1, Subnets.forCompose(lab));
  const containers = plan.containers.map((container) => ({ ...container, command: ['sleep', '600'] }));
  const construction = new LabBuilder(engine, { ...plan, containers }, {});
  const up = await secondsOf(() => construction.begin().then(() => construction.finish()));
  const down = await secondsOf(() => removeByLabel(engine, LABEL.lab, lab));
  console.log(JSON.stringify({ up, down }));
}

void main(...process.argv.slice(2));
