import type { Requirement } from '../../lab/capabilities';
import { whyDockerOnly } from '../../scenario/needs';

export function requirementsOf(scenario: Parameters<typeof whyDockerOnly>[0]): Requirement[] {
  const subject = whyDockerOnly(scenario)?.replace(/ needs docker: .*$/, '');
  return subject === undefined ? [] : [{ capability: 'realPrograms', subject }];
}
