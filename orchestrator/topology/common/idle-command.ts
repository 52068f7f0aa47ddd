/** A program that does nothing. Unlike `sleep`, as process 1 it ends on SIGTERM, and collects the orphans of commands. */
export const IDLE_COMMAND = ['sh', '-c', "trap 'exit 0' TERM; while :; do sleep 86400 & wait; done"];
