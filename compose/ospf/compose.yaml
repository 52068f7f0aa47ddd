# Written by "catenet compose": change the topology, not this file.
# "docker compose up" builds the image if it is missing. After an upgrade of catenet, add --build.
# Redis listens on 127.0.0.1, at the port in CATENET_REDIS_PORT (default 6379).
# If that port is taken, choose another: CATENET_REDIS_PORT=6380 docker compose up
# If the subnets below are taken ("Pool overlaps"), "catenet doctor TOPOLOGY" names what holds them.
# To move them, set CATENET_SUBNETS to a free range and write this file again.
services:
  redis:
    image: catenet:local
    build:
      context: ../..
      dockerfile: docker/Dockerfile
    pull_policy: never
    container_name: catenet-ospf.redis
    command:
      - redis-server
      - --save
      - ""
      - --protected-mode
      - "no"
      - --loglevel
      - warning
    ports:
      - 127.0.0.1:${CATENET_REDIS_PORT:-6379}:6379
    healthcheck:
      test:
        - CMD
        - redis-cli
        - ping
      interval: "2s"
      retries: 30
    labels:
      catenet.lab: ospf
      catenet.role: redis
      catenet.isolated: "true"
    networks:
      access:
        ipv4_address: 198.18.153.18
      management:
        ipv4_address: 198.18.153.2
  r1:
    image: catenet:local
    pull_policy: never
    container_name: catenet-ospf.r1
    command:
      - node
      - /opt/catenet/node.js
    cap_add:
      - NET_ADMIN
      - NET_RAW
    devices:
      - /dev/net/tun
    healthcheck:
      test:
        - CMD
        - sh
        - -c
        - for file in /proc/[0-9]*/comm; do read -r name <"$$file" && [ "$$name" = catenet-kernel ] && exit; done; exit 1
      interval: "2s"
      retries: 30
    labels:
      catenet.lab: ospf
      catenet.role: gateway
      catenet.node: r1
      catenet.isolated: "true"
      catenet.host-digest: Bts-bOReQW-2zLSw3ke_rmziwPZM6bl3CRcpS5yPzz4
    networks:
      management:
        ipv4_address: 198.18.153.4
      net.west:
        ipv4_address: 198.18.153.26
      net.north:
        ipv4_address: 198.18.153.34
      net.direct:
        ipv4_address: 198.18.153.50
    environment:
      CATENET_CONFIG: '{"format":2,"port":8230,"role":"node","seed":1,"management":"198.18.153.4","node":{"kind":"router","name":"r1","timers":{"echoMs":1000,"retransmitMs":250,"spacingMs":20,"down":{"count":2,"of":3},"up":{"count":2,"of":4}},"interfaces":[{"net":"west","address":"10.0.1.1","prefixLength":24,"mtu":1500,"stations":{"10.0.1.1":"r1","10.0.1.2":"h1"},"device":"eth0"},{"net":"north","address":"10.0.12.1","prefixLength":30,"mtu":1500,"stations":{"10.0.12.1":"r1","10.0.12.2":"r2"},"device":"eth1"},{"net":"direct","address":"10.0.13.1","prefixLength":30,"mtu":1500,"stations":{"10.0.13.1":"r1","10.0.13.2":"r3"},"device":"eth2"}],"hosts":["10.0.1.2"]},"underlay":{"10.0.1.1":"198.18.153.26","10.0.1.2":"198.18.153.27","10.0.12.1":"198.18.153.34","10.0.12.2":"198.18.153.35","10.0.13.1":"198.18.153.50","10.0.13.2":"198.18.153.51"},"hasKernelContainer":true}'
  r2:
    image: catenet:local
    pull_policy: never
    container_name: catenet-ospf.r2
    command:
      - node
      - /opt/catenet/node.js
    cap_add:
      - NET_ADMIN
      - NET_RAW
    devices:
      - /dev/net/tun
    healthcheck:
      test:
        - CMD
        - sh
        - -c
        - for file in /proc/[0-9]*/comm; do read -r name <"$$file" && [ "$$name" = catenet-kernel ] && exit; done; exit 1
      interval: "2s"
      retries: 30
    labels:
      catenet.lab: ospf
      catenet.role: gateway
      catenet.node: r2
      catenet.isolated: "true"
      catenet.host-digest: XHNNeIK2iu08NwIWDrhWsoWKPhTMMkFGJtHLtBxT_QA
    networks:
      management:
        ipv4_address: 198.18.153.5
      net.north:
        ipv4_address: 198.18.153.35
      net.south:
        ipv4_address: 198.18.153.42
    environment:
      CATENET_CONFIG: '{"format":2,"port":8230,"role":"node","seed":1,"management":"198.18.153.5","node":{"kind":"router","name":"r2","timers":{"echoMs":1000,"retransmitMs":250,"spacingMs":20,"down":{"count":2,"of":3},"up":{"count":2,"of":4}},"interfaces":[{"net":"north","address":"10.0.12.2","prefixLength":30,"mtu":1500,"stations":{"10.0.12.1":"r1","10.0.12.2":"r2"},"device":"eth0"},{"net":"south","address":"10.0.23.1","prefixLength":30,"mtu":1500,"stations":{"10.0.23.1":"r2","10.0.23.2":"r3"},"device":"eth1"}],"hosts":[]},"underlay":{"10.0.12.1":"198.18.153.34","10.0.12.2":"198.18.153.35","10.0.23.1":"198.18.153.42","10.0.23.2":"198.18.153.43"},"hasKernelContainer":true}'
  r3:
    image: catenet:local
    pull_policy: never
    container_name: catenet-ospf.r3
    command:
      - node
      - /opt/catenet/node.js
    cap_add:
      - NET_ADMIN
      - NET_RAW
    devices:
      - /dev/net/tun
    healthcheck:
      test:
        - CMD
        - sh
        - -c
        - for file in /proc/[0-9]*/comm; do read -r name <"$$file" && [ "$$name" = catenet-kernel ] && exit; done; exit 1
      interval: "2s"
      retries: 30
    labels:
      catenet.lab: ospf
      catenet.role: gateway
      catenet.node: r3
      catenet.isolated: "true"
      catenet.host-digest: CcWg2JnkxacP4ICTqdM1iEqn7mJLUZxIe8cVFzr9To4
    networks:
      management:
        ipv4_address: 198.18.153.6
      net.east:
        ipv4_address: 198.18.153.58
      net.south:
        ipv4_address: 198.18.153.43
      net.direct:
        ipv4_address: 198.18.153.51
    environment:
      CATENET_CONFIG: '{"format":2,"port":8230,"role":"node","seed":1,"management":"198.18.153.6","node":{"kind":"router","name":"r3","timers":{"echoMs":1000,"retransmitMs":250,"spacingMs":20,"down":{"count":2,"of":3},"up":{"count":2,"of":4}},"interfaces":[{"net":"east","address":"10.0.3.1","prefixLength":24,"mtu":1500,"stations":{"10.0.3.1":"r3","10.0.3.2":"h2"},"device":"eth0"},{"net":"south","address":"10.0.23.2","prefixLength":30,"mtu":1500,"stations":{"10.0.23.1":"r2","10.0.23.2":"r3"},"device":"eth1"},{"net":"direct","address":"10.0.13.2","prefixLength":30,"mtu":1500,"stations":{"10.0.13.1":"r1","10.0.13.2":"r3"},"device":"eth2"}],"hosts":["10.0.3.2"]},"underlay":{"10.0.3.1":"198.18.153.58","10.0.3.2":"198.18.153.59","10.0.23.1":"198.18.153.42","10.0.23.2":"198.18.153.43","10.0.13.1":"198.18.153.50","10.0.13.2":"198.18.153.51"},"hasKernelContainer":true}'
  h1:
    image: catenet:local
    pull_policy: never
    container_name: catenet-ospf.h1
    command:
      - node
      - /opt/catenet/node.js
    cap_add:
      - NET_ADMIN
    labels:
      catenet.lab: ospf
      catenet.role: host
      catenet.node: h1
      catenet.isolated: "true"
    networks:
      management:
        ipv4_address: 198.18.153.7
      net.west:
        ipv4_address: 198.18.153.27
    environment:
      CATENET_CONFIG: '{"format":2,"port":8230,"role":"node","seed":1,"management":"198.18.153.7","node":{"kind":"host","name":"h1","timers":{"echoMs":250,"retransmitMs":250,"spacingMs":20,"down":{"count":3,"of":4},"up":{"count":2,"of":4}},"interfaces":[{"net":"west","address":"10.0.1.2","prefixLength":24,"mtu":1500,"stations":{"10.0.1.1":"r1","10.0.1.2":"h1"}}],"gateways":["10.0.1.1"]},"underlay":{"10.0.1.1":"198.18.153.26","10.0.1.2":"198.18.153.27"}}'
  h2:
    image: catenet:local
    pull_policy: never
    container_name: catenet-ospf.h2
    command:
      - node
      - /opt/catenet/node.js
    cap_add:
      - NET_ADMIN
    labels:
      catenet.lab: ospf
      catenet.role: host
      catenet.node: h2
      catenet.isolated: "true"
    networks:
      management:
        ipv4_address: 198.18.153.8
      net.east:
        ipv4_address: 198.18.153.59
    environment:
      CATENET_CONFIG: '{"format":2,"port":8230,"role":"node","seed":1,"management":"198.18.153.8","node":{"kind":"host","name":"h2","timers":{"echoMs":250,"retransmitMs":250,"spacingMs":20,"down":{"count":3,"of":4},"up":{"count":2,"of":4}},"interfaces":[{"net":"east","address":"10.0.3.2","prefixLength":24,"mtu":1500,"stations":{"10.0.3.1":"r3","10.0.3.2":"h2"}}],"gateways":["10.0.3.1"]},"underlay":{"10.0.3.1":"198.18.153.58","10.0.3.2":"198.18.153.59"}}'
  monitor:
    image: catenet:local
    pull_policy: never
    container_name: catenet-ospf.monitor
    command:
      - node
      - /opt/catenet/node.js
    depends_on:
      - redis
    healthcheck:
      test:
        - CMD
        - sh
        - -c
        - |-
          redis=$$1; shift
          if [ -e /dev/shm/ready ]; then set -- "$$1"; fi
          found=$$(redis-cli -h "$$redis" exists "$$@")
          echo "Redis has $${found:-0} of $$# keys"
          [ "$$found" = $$# ] && : >/dev/shm/ready
        - sh
        - 198.18.153.2
        - catenet:ospf:monitor
        - catenet:ospf:counters:r1
        - catenet:ospf:counters:r2
        - catenet:ospf:counters:r3
        - catenet:ospf:counters:h1
        - catenet:ospf:counters:h2
      interval: "2s"
      retries: 30
      start_period: "39s"
    labels:
      catenet.lab: ospf
      catenet.role: monitor
      catenet.isolated: "true"
    networks:
      management:
        ipv4_address: 198.18.153.3
    environment:
      CATENET_CONFIG: '{"format":2,"port":8230,"role":"monitor","lab":"ospf","topology":"ospf","redis":"redis://198.18.153.2:6379","management":"198.18.153.3","sampleIntervalMs":125,"nodes":{"198.18.153.4":"r1","198.18.153.5":"r2","198.18.153.6":"r3","198.18.153.7":"h1","198.18.153.8":"h2"},"names":{"nets":{"10.0.1.0/24":"west","10.0.12.0/30":"north","10.0.23.0/30":"south","10.0.13.0/30":"direct","10.0.3.0/24":"east"},"stations":{"10.0.1.1":"r1","10.0.1.2":"h1","10.0.12.1":"r1","10.0.12.2":"r2","10.0.23.1":"r2","10.0.23.2":"r3","10.0.13.1":"r1","10.0.13.2":"r3","10.0.3.1":"r3","10.0.3.2":"h2"}}}'
      CATENET_TOPOLOGY_0: '{"format":1,"name":"ospf","nets":[{"name":"west","number":167772416,"prefixLength":24,"mtu":1500,"members":[["r1",167772417],["h1",167772418]]},{"name":"north","number":167775232,"prefixLength":30,"mtu":1500,"members":[["r1",167775233],["r2",167775234]]},{"name":"south","number":167778048,"prefixLength":30,"mtu":1500,"members":[["r2",167778049],["r3",167778050]]},{"name":"direct","number":167775488,"prefixLength":30,"mtu":1500,"members":[["r1",167775489],["r3",167775490]]},{"name":"east","number":167772928,"prefixLength":24,"mtu":1500,"members":[["r3",167772929],["h2",167772930]]}],"nodes":[{"kind":"gateway","name":"r1","router":{"software":"frr","timerPreset":"fast"},"protocol":"ospf","program":{"ready":{"command":["sh","-c","until [ -p /run/frr/catenet.ready ]; do sleep 0.5; done; : >/run/frr/catenet.ready"],"exit":"0","output":[],"stdout":[],"stderr":[],"withinMs":600000}},"infinity":32767,"system":1,"timers":{"echoMs":1000,"retransmitMs":250,"spacingMs":20,"down":{"count":2,"of":3},"up":{"count":2,"of":4}},"nonRouting":"only-route","refuse":[],"reassembly":true,"xnet":false,"start":true,"nets":["west","north","direct"],"attachmentSettings":[{"device":"eth0"},{"device":"eth1"},{"cost":20,"device":"eth2"}]},{"kind":"gateway","name":"r2","router":{"software":"bird","timerPreset":"fast"},"protocol":"ospf","program":{"ready":{"command":["sh","-c","until birdc show status >/dev/null 2>&1; do sleep 0.1; done"],"exit":"0","output":[],"stdout":[],"stderr":[],"withinMs":600000}},"infinity":32767,"system":1,"timers":{"echoMs":1000,"retransmitMs":250,"spacingMs":20,"down":{"count":2,"of":3},"up":{"count":2,"of":4}},"nonRouting":"only-route","refuse":[],"reassembly":true,"xnet":false,"start":true,"nets":["north","south"],"attachmentSettings":[{"device":"eth0"},{"device":"eth1"}]},{"kind":"gateway","name":"r3","router":{"software":"frr","timerPreset":"fast"},"protocol":"ospf","program":{"ready":{"command":["sh","-c","until [ -p /run/frr/catenet.ready ]; do sleep 0.5; done; : >/run/frr/catenet.ready"],"exit":"0","output":[],"stdout":[],"stderr":[],"withinMs":600000}},"infinity":32767,"system":1,"timers":{"echoMs":1000,"retransmitMs":250,"spacingMs":20,"down":{"count":2,"of":3},"up":{"count":2,"of":4}},"nonRouting":"only-route","refuse":[],"reassembly":true,"xnet":false,"start":true,"nets":["east","south","direct"],"attachmentSettings":[{"device":"eth0"},{"device":"eth1"},{"cost":20,"device":"eth2"}]},{"kind":"host","name":"h1","timers":{"echoMs":250,"retransmitMs":250,"spacingMs":20,"down":{"count":3,"of":4},"up":{"count":2,"of":4}},"start":true,"nets":["west"]},{"kind":"host","name":"h2","timers":{"echoMs":250,"retransmitMs":250,"spacingMs":20,"down":{"count":3,"of":4},"up":{"count":2,"of":4}},"start":true,"nets":["east"]}]}'
  r1.kernel:
    image: catenet:local
    pull_policy: never
    container_name: catenet-ospf.r1.kernel
    command:
      - sh
      - -c
      - |-
        announce() { printf "$$1" >/proc/$$$$/comm || exit 1; kill -URG 1; }
        configure() { printf '%s\n' "$$@" | ip -batch - || exit 1; CATENET_CONFIG='{"format":2,"role":"routeSocket"}' node /opt/catenet/node.js || exit 1; announce catenet-kernel; }
        trap 'configure "$$@"' USR1
        trap 'exit 0' TERM INT
        announce catenet-waiting
        while :; do sleep 86400 & until wait; do :; done; done
      - sh
      - link set dev lo up
      - link set dev eth0 address 02:ca:0a:00:01:01 mtu 1500 up
      - address replace 10.0.1.1/24 brd + dev eth0
      - neigh replace 10.0.1.2 lladdr 02:ca:0a:00:01:02 dev eth0 nud permanent
      - link set dev eth1 address 02:ca:0a:00:0c:01 mtu 1500 up
      - address replace 10.0.12.1/30 brd + dev eth1
      - neigh replace 10.0.12.2 lladdr 02:ca:0a:00:0c:02 dev eth1 nud permanent
      - link set dev eth2 address 02:ca:0a:00:0d:01 mtu 1500 up
      - address replace 10.0.13.1/30 brd + dev eth2
      - neigh replace 10.0.13.2 lladdr 02:ca:0a:00:0d:02 dev eth2 nud permanent
    cap_add:
      - NET_ADMIN
      - NET_RAW
    pid: service:r1
    hostname: r1
    dns:
      - 127.0.0.1
    sysctls:
      net.ipv4.ip_forward: "1"
      net.ipv4.ip_default_ttl: "255"
      net.ipv4.conf.all.rp_filter: "0"
      net.ipv4.conf.default.rp_filter: "0"
      net.ipv4.conf.all.ignore_routes_with_linkdown: "1"
      net.ipv4.conf.default.ignore_routes_with_linkdown: "1"
      net.ipv4.icmp_ratemask: "0"
      net.ipv4.icmp_ratelimit: "0"
      net.ipv4.igmp_max_memberships: "1024"
    extra_hosts:
      - r1:10.0.1.1
      - r1:10.0.12.1
      - r1:10.0.13.1
      - r2:10.0.12.2
      - r2:10.0.23.1
      - r3:10.0.3.1
      - r3:10.0.23.2
      - r3:10.0.13.2
      - h1:10.0.1.2
      - h2:10.0.3.2
    labels:
      catenet.lab: ospf
      catenet.role: kernel
      catenet.isolated: "true"
      catenet.kernel-of: r1
      catenet.host-digest: Bts-bOReQW-2zLSw3ke_rmziwPZM6bl3CRcpS5yPzz4
    network_mode: none
  r2.kernel:
    image: catenet:local
    pull_policy: never
    container_name: catenet-ospf.r2.kernel
    command:
      - sh
      - -c
      - |-
        announce() { printf "$$1" >/proc/$$$$/comm || exit 1; kill -URG 1; }
        configure() { printf '%s\n' "$$@" | ip -batch - || exit 1; CATENET_CONFIG='{"format":2,"role":"routeSocket"}' node /opt/catenet/node.js || exit 1; announce catenet-kernel; }
        trap 'configure "$$@"' USR1
        trap 'exit 0' TERM INT
        announce catenet-waiting
        while :; do sleep 86400 & until wait; do :; done; done
      - sh
      - link set dev lo up
      - link set dev eth0 address 02:ca:0a:00:0c:02 mtu 1500 up
      - address replace 10.0.12.2/30 brd + dev eth0
      - neigh replace 10.0.12.1 lladdr 02:ca:0a:00:0c:01 dev eth0 nud permanent
      - link set dev eth1 address 02:ca:0a:00:17:01 mtu 1500 up
      - address replace 10.0.23.1/30 brd + dev eth1
      - neigh replace 10.0.23.2 lladdr 02:ca:0a:00:17:02 dev eth1 nud permanent
    cap_add:
      - NET_ADMIN
      - NET_RAW
    pid: service:r2
    hostname: r2
    dns:
      - 127.0.0.1
    sysctls:
      net.ipv4.ip_forward: "1"
      net.ipv4.ip_default_ttl: "255"
      net.ipv4.conf.all.rp_filter: "0"
      net.ipv4.conf.default.rp_filter: "0"
      net.ipv4.conf.all.ignore_routes_with_linkdown: "1"
      net.ipv4.conf.default.ignore_routes_with_linkdown: "1"
      net.ipv4.icmp_ratemask: "0"
      net.ipv4.icmp_ratelimit: "0"
      net.ipv4.igmp_max_memberships: "1024"
    extra_hosts:
      - r1:10.0.1.1
      - r1:10.0.12.1
      - r1:10.0.13.1
      - r2:10.0.12.2
      - r2:10.0.23.1
      - r3:10.0.3.1
      - r3:10.0.23.2
      - r3:10.0.13.2
      - h1:10.0.1.2
      - h2:10.0.3.2
    labels:
      catenet.lab: ospf
      catenet.role: kernel
      catenet.isolated: "true"
      catenet.kernel-of: r2
      catenet.host-digest: XHNNeIK2iu08NwIWDrhWsoWKPhTMMkFGJtHLtBxT_QA
    network_mode: none
  r3.kernel:
    image: catenet:local
    pull_policy: never
    container_name: catenet-ospf.r3.kernel
    command:
      - sh
      - -c
      - |-
        announce() { printf "$$1" >/proc/$$$$/comm || exit 1; kill -URG 1; }
        configure() { printf '%s\n' "$$@" | ip -batch - || exit 1; CATENET_CONFIG='{"format":2,"role":"routeSocket"}' node /opt/catenet/node.js || exit 1; announce catenet-kernel; }
        trap 'configure "$$@"' USR1
        trap 'exit 0' TERM INT
        announce catenet-waiting
        while :; do sleep 86400 & until wait; do :; done; done
      - sh
      - link set dev lo up
      - link set dev eth0 address 02:ca:0a:00:03:01 mtu 1500 up
      - address replace 10.0.3.1/24 brd + dev eth0
      - neigh replace 10.0.3.2 lladdr 02:ca:0a:00:03:02 dev eth0 nud permanent
      - link set dev eth1 address 02:ca:0a:00:17:02 mtu 1500 up
      - address replace 10.0.23.2/30 brd + dev eth1
      - neigh replace 10.0.23.1 lladdr 02:ca:0a:00:17:01 dev eth1 nud permanent
      - link set dev eth2 address 02:ca:0a:00:0d:02 mtu 1500 up
      - address replace 10.0.13.2/30 brd + dev eth2
      - neigh replace 10.0.13.1 lladdr 02:ca:0a:00:0d:01 dev eth2 nud permanent
    cap_add:
      - NET_ADMIN
      - NET_RAW
    pid: service:r3
    hostname: r3
    dns:
      - 127.0.0.1
    sysctls:
      net.ipv4.ip_forward: "1"
      net.ipv4.ip_default_ttl: "255"
      net.ipv4.conf.all.rp_filter: "0"
      net.ipv4.conf.default.rp_filter: "0"
      net.ipv4.conf.all.ignore_routes_with_linkdown: "1"
      net.ipv4.conf.default.ignore_routes_with_linkdown: "1"
      net.ipv4.icmp_ratemask: "0"
      net.ipv4.icmp_ratelimit: "0"
      net.ipv4.igmp_max_memberships: "1024"
    extra_hosts:
      - r1:10.0.1.1
      - r1:10.0.12.1
      - r1:10.0.13.1
      - r2:10.0.12.2
      - r2:10.0.23.1
      - r3:10.0.3.1
      - r3:10.0.23.2
      - r3:10.0.13.2
      - h1:10.0.1.2
      - h2:10.0.3.2
    labels:
      catenet.lab: ospf
      catenet.role: kernel
      catenet.isolated: "true"
      catenet.kernel-of: r3
      catenet.host-digest: CcWg2JnkxacP4ICTqdM1iEqn7mJLUZxIe8cVFzr9To4
    network_mode: none
  r1.program:
    image: catenet:local
    pull_policy: never
    container_name: catenet-ospf.r1.program
    command:
      - sh
      - -c
      - |-
        PATH=$$PATH:/usr/sbin:/sbin
        mkdir -p /etc/frr /run/frr /var/tmp || exit
        [ -e /etc/frr/.catenet ] || { printf %s "$$CATENET_ROUTER_CONFIG_0" >/etc/frr/frr.conf && : >/etc/frr/.catenet; } || exit
        unset CATENET_ROUTER_CONFIG_0
        [ -p /run/frr/catenet.ready ] || mkfifo /run/frr/catenet.ready
        [ -e /etc/frr/vtysh.conf ] || echo 'service integrated-vtysh-config' >/etc/frr/vtysh.conf
        groups=$$(sed 's/^frrvty:.*/frrvty:x:0:root,frr/' /etc/group) && printf '%s\n' "$$groups" >/etc/group
        rm -rf /run/frr/*.pid /run/frr/*.vty /var/tmp/frr
        ulimit -S -n 4096 2>/dev/null
        chown 0:0 /etc/frr /run/frr
        watchers=
        start() {
          (
            trap 'kill $$!; wait $$!; exit' TERM
            daemon=$$1
            shift
            "/usr/lib/frr/$$daemon" -u root -g root -P 0 --log stdout "$$@" >&2 &
            wait $$!
            echo "$$daemon has ended with exit code $$?" >&2
            kill -USR1 $$$$
          ) &
          watchers="$$! $$watchers"
        }
        await() {
          pause=2
          for daemon; do
            until [ -S "/run/frr/$$daemon.vty" ]; do
              sleep "$$((pause / 100)).$$((pause / 10 % 10))$$((pause % 10))"
              [ $$pause -gt 100 ] || pause=$$((pause * 3 / 2))
            done
          done
        }
        stop() {
          trap '' TERM INT USR1
          for watcher in $$watchers; do kill "$$watcher" 2>/dev/null; wait "$$watcher"; done
          exit "$$1"
        }
        trap 'stop 0' TERM INT
        trap 'stop 1' USR1
        if [ -x /usr/lib/frr/mgmtd ]; then start mgmtd; await mgmtd; fi
        start zebra
        await zebra
        start ospfd
        await ospfd
        if ! errors=$$({ vtysh --boot; } 2>&1); then
          trap 'printf "%s\n" "$$errors" | while IFS= read -r line; do
            case $$line in "line "[0-9]*) line="$$CATENET_ROUTER_FILE:$${line#line }" ;; esac
            [ -z "$$line" ] || printf "%s\n" "$$line"
          done >&2' EXIT
          stop 78
        fi
        exec 3<>/run/frr/catenet.ready
        wait
    depends_on:
      r1:
        condition: service_healthy
    cap_add:
      - NET_ADMIN
      - NET_RAW
      - SYS_ADMIN
    healthcheck:
      test:
        - CMD
        - sh
        - -c
        - "until [ -p /run/frr/catenet.ready ]; do sleep 0.5; done; : >/run/frr/catenet.ready"
      interval: "2s"
      timeout: "600000ms"
      retries: 3
      start_period: "600000ms"
    labels:
      catenet.lab: ospf
      catenet.role: program
      catenet.isolated: "true"
      catenet.host: r1
      catenet.host-digest: Bts-bOReQW-2zLSw3ke_rmziwPZM6bl3CRcpS5yPzz4
    network_mode: service:r1.kernel
    environment:
      CATENET_ROUTER_FILE: /etc/frr/frr.conf
      CATENET_ROUTER_CONFIG_0: |
        router ospf
         ospf router-id 10.0.1.1
         log-adjacency-changes
         timers throttle spf 10 100 1000
         timers throttle lsa all 100
         timers lsa min-arrival 0
        exit
        interface eth0
         ip ospf cost 1
         ip ospf passive
         ip ospf area 0
        exit
        interface eth1
         ip ospf cost 1
         ip ospf network point-to-point
         ip ospf hello-interval 1
         ip ospf dead-interval 3
         ip ospf retransmit-interval 2
         ip ospf area 0
        exit
        interface eth2
         ip ospf cost 20
         ip ospf network point-to-point
         ip ospf hello-interval 1
         ip ospf dead-interval 3
         ip ospf retransmit-interval 2
         ip ospf area 0
        exit
  r2.program:
    image: catenet:local
    pull_policy: never
    container_name: catenet-ospf.r2.program
    command:
      - sh
      - -c
      - |-
        PATH=$$PATH:/usr/sbin:/sbin
        mkdir -p /etc/bird /run/bird || exit
        [ -e /etc/bird/.catenet ] || { printf %s "$$CATENET_ROUTER_CONFIG_0" >/etc/bird/bird.conf && : >/etc/bird/.catenet; } || exit
        unset CATENET_ROUTER_CONFIG_0
        exec bird -d -c /etc/bird/bird.conf "$$@"
    depends_on:
      r2:
        condition: service_healthy
    cap_add:
      - NET_ADMIN
      - NET_RAW
    healthcheck:
      test:
        - CMD
        - sh
        - -c
        - until birdc show status >/dev/null 2>&1; do sleep 0.1; done
      interval: "2s"
      timeout: "600000ms"
      retries: 3
      start_period: "600000ms"
    labels:
      catenet.lab: ospf
      catenet.role: program
      catenet.isolated: "true"
      catenet.host: r2
      catenet.host-digest: XHNNeIK2iu08NwIWDrhWsoWKPhTMMkFGJtHLtBxT_QA
    network_mode: service:r2.kernel
    environment:
      CATENET_ROUTER_FILE: /etc/bird/bird.conf
      CATENET_ROUTER_CONFIG_0: |
        router id 10.0.12.2;
        log stderr all;
        protocol device {}
        protocol direct { ipv4; check link yes; }
        protocol kernel { ipv4 { export where source != RTS_DEVICE && dest != RTD_UNREACHABLE; }; }
        protocol ospf v2 {
          ipv4;
          ecmp yes;
          area 0 {
            interface "eth0" { cost 1; type ptp; hello 1; dead 3; wait 3; retransmit 2; };
            interface "eth1" { cost 1; type ptp; hello 1; dead 3; wait 3; retransmit 2; };
          };
        }
  r3.program:
    image: catenet:local
    pull_policy: never
    container_name: catenet-ospf.r3.program
    command:
      - sh
      - -c
      - |-
        PATH=$$PATH:/usr/sbin:/sbin
        mkdir -p /etc/frr /run/frr /var/tmp || exit
        [ -e /etc/frr/.catenet ] || { printf %s "$$CATENET_ROUTER_CONFIG_0" >/etc/frr/frr.conf && : >/etc/frr/.catenet; } || exit
        unset CATENET_ROUTER_CONFIG_0
        [ -p /run/frr/catenet.ready ] || mkfifo /run/frr/catenet.ready
        [ -e /etc/frr/vtysh.conf ] || echo 'service integrated-vtysh-config' >/etc/frr/vtysh.conf
        groups=$$(sed 's/^frrvty:.*/frrvty:x:0:root,frr/' /etc/group) && printf '%s\n' "$$groups" >/etc/group
        rm -rf /run/frr/*.pid /run/frr/*.vty /var/tmp/frr
        ulimit -S -n 4096 2>/dev/null
        chown 0:0 /etc/frr /run/frr
        watchers=
        start() {
          (
            trap 'kill $$!; wait $$!; exit' TERM
            daemon=$$1
            shift
            "/usr/lib/frr/$$daemon" -u root -g root -P 0 --log stdout "$$@" >&2 &
            wait $$!
            echo "$$daemon has ended with exit code $$?" >&2
            kill -USR1 $$$$
          ) &
          watchers="$$! $$watchers"
        }
        await() {
          pause=2
          for daemon; do
            until [ -S "/run/frr/$$daemon.vty" ]; do
              sleep "$$((pause / 100)).$$((pause / 10 % 10))$$((pause % 10))"
              [ $$pause -gt 100 ] || pause=$$((pause * 3 / 2))
            done
          done
        }
        stop() {
          trap '' TERM INT USR1
          for watcher in $$watchers; do kill "$$watcher" 2>/dev/null; wait "$$watcher"; done
          exit "$$1"
        }
        trap 'stop 0' TERM INT
        trap 'stop 1' USR1
        if [ -x /usr/lib/frr/mgmtd ]; then start mgmtd; await mgmtd; fi
        start zebra
        await zebra
        start ospfd
        await ospfd
        if ! errors=$$({ vtysh --boot; } 2>&1); then
          trap 'printf "%s\n" "$$errors" | while IFS= read -r line; do
            case $$line in "line "[0-9]*) line="$$CATENET_ROUTER_FILE:$${line#line }" ;; esac
            [ -z "$$line" ] || printf "%s\n" "$$line"
          done >&2' EXIT
          stop 78
        fi
        exec 3<>/run/frr/catenet.ready
        wait
    depends_on:
      r3:
        condition: service_healthy
    cap_add:
      - NET_ADMIN
      - NET_RAW
      - SYS_ADMIN
    healthcheck:
      test:
        - CMD
        - sh
        - -c
        - "until [ -p /run/frr/catenet.ready ]; do sleep 0.5; done; : >/run/frr/catenet.ready"
      interval: "2s"
      timeout: "600000ms"
      retries: 3
      start_period: "600000ms"
    labels:
      catenet.lab: ospf
      catenet.role: program
      catenet.isolated: "true"
      catenet.host: r3
      catenet.host-digest: CcWg2JnkxacP4ICTqdM1iEqn7mJLUZxIe8cVFzr9To4
    network_mode: service:r3.kernel
    environment:
      CATENET_ROUTER_FILE: /etc/frr/frr.conf
      CATENET_ROUTER_CONFIG_0: |
        router ospf
         ospf router-id 10.0.3.1
         log-adjacency-changes
         timers throttle spf 10 100 1000
         timers throttle lsa all 100
         timers lsa min-arrival 0
        exit
        interface eth0
         ip ospf cost 1
         ip ospf passive
         ip ospf area 0
        exit
        interface eth1
         ip ospf cost 1
         ip ospf network point-to-point
         ip ospf hello-interval 1
         ip ospf dead-interval 3
         ip ospf retransmit-interval 2
         ip ospf area 0
        exit
        interface eth2
         ip ospf cost 20
         ip ospf network point-to-point
         ip ospf hello-interval 1
         ip ospf dead-interval 3
         ip ospf retransmit-interval 2
         ip ospf area 0
        exit
networks:
  management:
    name: catenet-ospf.management
    internal: true
    ipam:
      config:
        - subnet: 198.18.153.0/28
    labels:
      catenet.lab: ospf
  access:
    name: catenet-ospf.access
    internal: false
    ipam:
      config:
        - subnet: 198.18.153.16/29
    labels:
      catenet.lab: ospf
  net.west:
    name: catenet-ospf.net.west
    internal: true
    driver_opts:
      com.docker.network.driver.mtu: "1528"
    ipam:
      config:
        - subnet: 198.18.153.24/29
    labels:
      catenet.lab: ospf
  net.north:
    name: catenet-ospf.net.north
    internal: true
    driver_opts:
      com.docker.network.driver.mtu: "1528"
    ipam:
      config:
        - subnet: 198.18.153.32/29
    labels:
      catenet.lab: ospf
  net.south:
    name: catenet-ospf.net.south
    internal: true
    driver_opts:
      com.docker.network.driver.mtu: "1528"
    ipam:
      config:
        - subnet: 198.18.153.40/29
    labels:
      catenet.lab: ospf
  net.direct:
    name: catenet-ospf.net.direct
    internal: true
    driver_opts:
      com.docker.network.driver.mtu: "1528"
    ipam:
      config:
        - subnet: 198.18.153.48/29
    labels:
      catenet.lab: ospf
  net.east:
    name: catenet-ospf.net.east
    internal: true
    driver_opts:
      com.docker.network.driver.mtu: "1528"
    ipam:
      config:
        - subnet: 198.18.153.56/29
    labels:
      catenet.lab: ospf
