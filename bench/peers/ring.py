"""A ring of routers under Mininet and BIRD's RIP: start, converge, cut, repair, finish.

Usage, as root:  unshare --net python3 ring.py ROUTERS FOLDER
It fails unless the ring has converged, the cut has stopped traffic, and a ping has gone the long way round.
"""
import signal
import subprocess
import sys
import time
from pathlib import Path

from mininet.net import Mininet

TIMEOUT_S = 120
# A router sends an update each second, and counts as down three seconds after its last one.
BIRD = """
router id %d;
protocol device {}
protocol direct { ipv4; }
protocol kernel { ipv4 { export filter { if source = RTS_RIP then accept; reject; }; }; }
protocol rip {
  ipv4 { export all; };
  infinity 127;
  interface "left*", "right*" { update time 1; timeout time 3; };
}
"""
# Silent, as a cut in catenet is: the interface stays up.
CUT = """
table ip cut {
  chain arriving { type filter hook prerouting priority 0; iifname "right0" drop; }
  chain leaving { type filter hook postrouting priority 0; oifname "right0" drop; }
}
"""


def wait_for(what, condition):
    deadline = time.monotonic() + TIMEOUT_S
    while not condition():
        if time.monotonic() > deadline:
            sys.exit(f"the ring has not {what} in {TIMEOUT_S} s")
        time.sleep(0.02)


def nets_known(router):
    """Read from /proc, so that polling costs the routers no processor time."""
    lines = Path(f"/proc/{router.pid}/net/route").read_text().splitlines()[1:]
    return len({line.split()[1] for line in lines})


def main(size, folder):
    ring = Mininet(controller=None)
    daemons = []
    try:
        routers = [ring.addHost(f"g{at}", ip=None) for at in range(size)]
        # Net 10.0.N.0 joins router N to the next.
        for at, router in enumerate(routers):
            after = (at + 1) % size
            ring.addLink(router, routers[after], intfName1=f"right{at}", intfName2=f"left{after}")
        for at, router in enumerate(routers):
            config = folder / f"g{at}.conf"
            config.write_text(BIRD % (at + 1))
            router.cmd(
                f"ip address add 10.0.{at}.1/24 dev right{at};"
                f"ip address add 10.0.{(at - 1) % size}.2/24 dev left{at};"
                "echo 1 >/proc/sys/net/ipv4/ip_forward"
            )
            words = ["bird", "-f", "-c", str(config), "-s", str(config.with_suffix(".socket"))]
            daemons.append(router.popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL))
        wait_for("converged", lambda: all(nets_known(router) == size for router in routers))

        def reaches_neighbor():
            ping = f"ping -q -c 1 -W 0.1 -I 10.0.{size - 1}.2 10.0.1.1 >/dev/null 2>&1"
            return routers[0].cmd(f"{ping} && echo reached").strip() == "reached"

        (folder / "cut.nft").write_text(CUT)
        routers[0].pexec(["nft", "-f", str(folder / "cut.nft")])
        if reaches_neighbor():
            sys.exit("the cut has not stopped traffic")
        wait_for("repaired itself", reaches_neighbor)
    finally:
        for daemon in daemons:
            daemon.send_signal(signal.SIGKILL)
        ring.stop()


main(int(sys.argv[1]), Path(sys.argv[2]))
