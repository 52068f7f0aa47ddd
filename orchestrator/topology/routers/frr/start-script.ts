// The shell script that runs FRR's daemons. It replaces watchfrr, which would restart a daemon and so hide its failure.
import { BAD_CONFIG_EXIT, CONFIG_NAME_VARIABLE, type StartScript } from '../common/daemon';
import { hasIpv6Forwarding, neededDaemons, ospfInstances, restartsGracefully } from './summary';

export const CONFIG_PATH = '/etc/frr/frr.conf';
export const DEBIAN_PACKAGE = 'frr';
const DAEMON_FOLDER = '/usr/lib/frr';
/** How long a restarted zebra keeps the routes that it finds in the kernel. It is BGP's default restart time. */
const KEEP_ROUTES_SECONDS = 120;

/**
 * The script holds this named pipe open once the configuration is loaded. Opening it for writing waits for that without
 * polling, and a pipe that an earlier run has left cannot pass for readiness.
 */
const READY_PIPE = '/run/frr/catenet.ready';
export const WAIT_UNTIL_READY = `until [ -p ${READY_PIPE} ]; do sleep 0.5; done; : >${READY_PIPE}`;

// The daemons run as root, because a user namespace has no other user. They insist on being in the group frrvty, and give up
// the capability to write in other users' folders. /etc/group may be a mount point, so it is rewritten in place.
const PREPARE = `[ -p ${READY_PIPE} ] || mkfifo ${READY_PIPE}
[ -e /etc/frr/vtysh.conf ] || echo 'service integrated-vtysh-config' >/etc/frr/vtysh.conf
groups=$(sed 's/^frrvty:.*/frrvty:x:0:root,frr/' /etc/group) && printf '%s\\n' "$groups" >/etc/group
rm -rf /run/frr/*.pid /run/frr/*.vty /var/tmp/frr`;

// POSIX sh cannot wait for the first of several children, so each daemon has a subshell that reports its end.
// The pause between two looks at the sockets grows, so that hundreds of routers can start together.
const FUNCTIONS = `watchers=
start() {
  (
    trap 'kill $!; wait $!; exit' TERM
    daemon=$1
    shift
    "${DAEMON_FOLDER}/$daemon" -u root -g root -P 0 --log stdout "$@" >&2 &
    wait $!
    echo "$daemon has ended with exit code $?" >&2
    kill -USR1 $$
  ) &
  watchers="$! $watchers"
}
await() {
  pause=2
  for daemon; do
    until [ -S "/run/frr/$daemon.vty" ]; do
      sleep "$((pause / 100)).$((pause / 10 % 10))$((pause % 10))"
      [ $pause -gt 100 ] || pause=$((pause * 3 / 2))
    done
  done
}
stop() {
  trap '' TERM INT USR1
  for watcher in $watchers; do kill "$watcher" 2>/dev/null; wait "$watcher"; done
  exit "$1"
}
trap 'stop 0' TERM INT
trap 'stop 1' USR1`;

// vtysh goes on after a bad line. The error is printed last, so that it is among the program's last lines.
const loadConfig = (command: string): string => `if ! errors=$({ ${command}; } 2>&1); then
  trap 'printf "%s\\n" "$errors" | while IFS= read -r line; do
    case $line in "line "[0-9]*) line="$${CONFIG_NAME_VARIABLE}:\${line#line }" ;; esac
    [ -z "$line" ] || printf "%s\\n" "$line"
  done >&2' EXIT
  stop ${BAD_CONFIG_EXIT}
fi`;

// A container cannot turn IPv6 forwarding on. No net carries IPv6, so that line must not fail the start.
const WITHOUT_IPV6_FORWARDING = `sed 's/^[[:space:]]*ipv6[[:space:]]*forwarding/! &/' ${CONFIG_PATH} >/run/frr/loaded.conf && vtysh -f /run/frr/loaded.conf`;

/** The processes to start after zebra, each with the name of its socket. */
function processesOf(config: string): { daemon: string; flags: string; socket: string }[] {
  const instances = ospfInstances(config);
  return neededDaemons(config).flatMap((daemon) =>
    daemon === 'ospfd' && instances.length > 0
      ? instances.map((instance) => ({
          daemon,
          flags: ` --instance ${instance}`,
          socket: `${daemon}-${instance}`,
        }))
      : [{ daemon, flags: '', socket: daemon }],
  );
}

export function startScript(config: string): StartScript {
  const processes = processesOf(config);
  const zebraFlags = restartsGracefully(config) ? ` --retain --graceful_restart ${KEEP_ROUTES_SECONDS}` : '';
  const run = [
    // FRR sizes its tables by this limit, which is a million in many containers.
    'ulimit -S -n 4096 2>/dev/null',
    'chown 0:0 /etc/frr /run/frr',
    FUNCTIONS,
    // Since FRR 9, some daemons get their configuration through mgmtd.
    `if [ -x ${DAEMON_FOLDER}/mgmtd ]; then start mgmtd; await mgmtd; fi`,
    // A daemon that does not find zebra tries again only after seconds.
    `start zebra${zebraFlags}`,
    'await zebra',
    ...processes.map(({ daemon, flags }) => `start ${daemon}${flags}`),
    `await ${processes.map(({ socket }) => socket).join(' ')}`,
    loadConfig(hasIpv6Forwarding(config) ? WITHOUT_IPV6_FORWARDING : 'vtysh --boot'),
    `exec 3<>${READY_PIPE}`,
    'wait',
  ];
  const executables = [
    ...['zebra', ...neededDaemons(config)].map((daemon) => `${DAEMON_FOLDER}/${daemon}`),
    'vtysh',
  ];
  return {
    prepare: PREPARE,
    run: run.join('\n'),
    needs: executables.map((executable) => ({ executable, debianPackage: DEBIAN_PACKAGE })),
  };
}
