// Steps and expectations in words, for the terminal and the reports.
import { quote } from '../base/wording';
import { describeFault } from '../faults/describe';
import { isFault } from '../faults/schema';
import { formatDuration } from '../input/quantity';
import { formatTarget } from '../topology/references';
import { DEPOSITS } from '../topology/schema';
import type { Bound } from './bound';
import { describePath } from './expectations/verdict';
import type { Action, Expectation } from './schema';

export function describeAction(action: Action): string {
  if (isFault(action)) return describeFault(action);
  switch (action.kind) {
    case 'wait':
      return `wait ${formatDuration(action.ms)}`;
    case 'resume':
    case 'start':
    case 'restart':
      return `${action.kind} ${action.nodes.join(', ')}`;
    case 'heal':
      return `heal ${action.fault}`;
    case 'send':
      return `send ${[action.from, ...(action.route ?? []), action.to].map(formatTarget).join(' -> ')}`;
    case 'exec': {
      const words =
        action.command[0] === 'sh' && action.command[1] === '-c' ? action.command.slice(2) : action.command;
      return `exec on ${action.node} ${quote(words.join(' ').replace(/\s+/g, ' ').trim())}`;
    }
    case 'deposit': {
      const values = (Object.keys(DEPOSITS) as (keyof typeof DEPOSITS)[]).flatMap((name) => {
        const value = action[name];
        return value === undefined
          ? []
          : `${name} ${typeof value === 'number' ? formatDuration(value) : `${value.count}/${value.of}`}`;
      });
      return `deposit in ${action.node}: ${values.join(', ')}`;
    }
    case 'expect':
      return `expect ${subjectOf(action.expectation)}`;
  }
}

function subjectOf(expectation: Expectation): string {
  switch (expectation.kind) {
    case 'converged':
    case 'noLoops':
    case 'delivered':
    case 'conserved':
      return expectation.kind;
    case 'route':
    case 'unreachable':
    case 'neighbor':
    case 'ping':
    case 'trace':
      return `${expectation.kind} ${expectation.from} -> ${formatTarget(expectation.to)}`;
    case 'counter':
      return `counter ${expectation.node} ${expectation.name}`;
    case 'trap':
      return `trap ${expectation.node} ${expectation.trap}`;
    case 'icmp':
      return `icmp ${expectation.at} ${expectation.type}`;
    case 'examine':
      return `examine ${expectation.node}`;
    case 'flow':
      return `flow ${expectation.name}`;
    case 'finished':
      return `finished ${expectation.job}`;
  }
}

/** What has to be so. */
export function describeWanted(expectation: Exclude<Expectation, { kind: 'finished' }>): string {
  const bounds = (named: Record<string, Bound | undefined>): string =>
    Object.entries(named)
      .flatMap(([name, bound]) => (bound ? `${name} ${bound.text}` : []))
      .join(', ');
  switch (expectation.kind) {
    case 'converged':
      return `every route is a shortest path${expectation.excuse ? ', or leads through a static gateway' : ''}`;
    case 'delivered':
      return 'what is reachable answers';
    case 'conserved':
      return 'every datagram is accounted for';
    case 'noLoops':
      return 'no loop';
    case 'route': {
      const { distance, via } = expectation;
      return `${bounds({ distance }) || 'a route'}${via ? ` via ${via}` : ''}`;
    }
    case 'unreachable':
      return 'no route';
    case 'neighbor':
      return `${expectation.state}${expectation.net ? ` on ${expectation.net}` : ''}`;
    case 'ping':
      return bounds({ loss: expectation.loss, rtt: expectation.rtt });
    case 'trace':
      return expectation.path ? describePath(expectation.path) : 'it arrives';
    case 'examine': {
      const { echo, retransmit, spacing, route, distance } = expectation;
      return [bounds({ echo, retransmit, spacing }), route && `a route to ${route}`, bounds({ distance })]
        .filter(Boolean)
        .join(', ');
    }
    case 'counter':
    case 'trap':
    case 'icmp':
      return `${expectation.is.text}${expectation.since ? ` since ${expectation.since}` : ''}`;
    case 'flow': {
      const { loss, outage, received, duplicated, reordered } = expectation;
      return bounds({ loss, outage, received, duplicated, reordered }) || 'a datagram arrives';
    }
  }
}
