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
    container_name: catenet-abilene.redis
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
      catenet.lab: abilene
      catenet.role: redis
    networks:
      access:
        ipv4_address: 198.18.70.18
      management:
        ipv4_address: 198.18.70.2
  new-york:
    image: catenet:local
    pull_policy: never
    container_name: catenet-abilene.new-york
    command:
      - node
      - /opt/catenet/node.js
    cap_add:
      - NET_ADMIN
    labels:
      catenet.lab: abilene
      catenet.role: gateway
      catenet.node: new-york
    networks:
      management:
        ipv4_address: 198.18.70.4
      net.new-york_chicago:
        ipv4_address: 198.18.70.26
      net.new-york_washington-dc:
        ipv4_address: 198.18.70.34
    environment:
      CATENET_CONFIG: '{"format":1,"port":8230,"role":"node","seed":1,"management":"198.18.70.4","node":{"kind":"gateway","name":"new-york","protocol":"ggp","infinity":127,"timers":{"echoMs":250,"retransmitMs":250,"spacingMs":20,"down":{"count":3,"of":4},"up":{"count":2,"of":4}},"interfaces":[{"net":"new-york_chicago","address":"1.0.0.1","mtu":1500,"stations":{"1.0.0.1":"new-york","1.0.0.2":"chicago"}},{"net":"new-york_washington-dc","address":"2.0.0.1","mtu":1500,"stations":{"2.0.0.1":"new-york","2.0.0.2":"washington-dc"}}],"neighbors":["1.0.0.2","2.0.0.2"]},"underlay":{"1.0.0.1":"198.18.70.26","1.0.0.2":"198.18.70.27","2.0.0.1":"198.18.70.34","2.0.0.2":"198.18.70.35"}}'
  chicago:
    image: catenet:local
    pull_policy: never
    container_name: catenet-abilene.chicago
    command:
      - node
      - /opt/catenet/node.js
    cap_add:
      - NET_ADMIN
    labels:
      catenet.lab: abilene
      catenet.role: gateway
      catenet.node: chicago
    networks:
      management:
        ipv4_address: 198.18.70.5
      net.new-york_chicago:
        ipv4_address: 198.18.70.27
      net.chicago_indianapolis:
        ipv4_address: 198.18.70.42
    environment:
      CATENET_CONFIG: '{"format":1,"port":8230,"role":"node","seed":1,"management":"198.18.70.5","node":{"kind":"gateway","name":"chicago","protocol":"ggp","infinity":127,"timers":{"echoMs":250,"retransmitMs":250,"spacingMs":20,"down":{"count":3,"of":4},"up":{"count":2,"of":4}},"interfaces":[{"net":"new-york_chicago","address":"1.0.0.2","mtu":1500,"stations":{"1.0.0.1":"new-york","1.0.0.2":"chicago"}},{"net":"chicago_indianapolis","address":"3.0.0.1","mtu":1500,"stations":{"3.0.0.1":"chicago","3.0.0.2":"indianapolis"}}],"neighbors":["1.0.0.1","3.0.0.2"]},"underlay":{"1.0.0.1":"198.18.70.26","1.0.0.2":"198.18.70.27","3.0.0.1":"198.18.70.42","3.0.0.2":"198.18.70.43"}}'
  washington-dc:
    image: catenet:local
    pull_policy: never
    container_name: catenet-abilene.washington-dc
    command:
      - node
      - /opt/catenet/node.js
    cap_add:
      - NET_ADMIN
    labels:
      catenet.lab: abilene
      catenet.role: gateway
      catenet.node: washington-dc
    networks:
      management:
        ipv4_address: 198.18.70.6
      net.new-york_washington-dc:
        ipv4_address: 198.18.70.35
      net.washington-dc_atlanta:
        ipv4_address: 198.18.70.50
    environment:
      CATENET_CONFIG: '{"format":1,"port":8230,"role":"node","seed":1,"management":"198.18.70.6","node":{"kind":"gateway","name":"washington-dc","protocol":"ggp","infinity":127,"timers":{"echoMs":250,"retransmitMs":250,"spacingMs":20,"down":{"count":3,"of":4},"up":{"count":2,"of":4}},"interfaces":[{"net":"new-york_washington-dc","address":"2.0.0.2","mtu":1500,"stations":{"2.0.0.1":"new-york","2.0.0.2":"washington-dc"}},{"net":"washington-dc_atlanta","address":"4.0.0.1","mtu":1500,"stations":{"4.0.0.1":"washington-dc","4.0.0.2":"atlanta"}}],"neighbors":["2.0.0.1","4.0.0.2"]},"underlay":{"2.0.0.1":"198.18.70.34","2.0.0.2":"198.18.70.35","4.0.0.1":"198.18.70.50","4.0.0.2":"198.18.70.51"}}'
  seattle:
    image: catenet:local
    pull_policy: never
    container_name: catenet-abilene.seattle
    command:
      - node
      - /opt/catenet/node.js
    cap_add:
      - NET_ADMIN
    labels:
      catenet.lab: abilene
      catenet.role: gateway
      catenet.node: seattle
    networks:
      management:
        ipv4_address: 198.18.70.7
      net.seattle_sunnyvale:
        ipv4_address: 198.18.70.58
      net.seattle_denver:
        ipv4_address: 198.18.70.66
    environment:
      CATENET_CONFIG: '{"format":1,"port":8230,"role":"node","seed":1,"management":"198.18.70.7","node":{"kind":"gateway","name":"seattle","protocol":"ggp","infinity":127,"timers":{"echoMs":250,"retransmitMs":250,"spacingMs":20,"down":{"count":3,"of":4},"up":{"count":2,"of":4}},"interfaces":[{"net":"seattle_sunnyvale","address":"5.0.0.1","mtu":1500,"stations":{"5.0.0.1":"seattle","5.0.0.2":"sunnyvale"}},{"net":"seattle_denver","address":"6.0.0.1","mtu":1500,"stations":{"6.0.0.1":"seattle","6.0.0.2":"denver"}}],"neighbors":["5.0.0.2","6.0.0.2"]},"underlay":{"5.0.0.1":"198.18.70.58","5.0.0.2":"198.18.70.59","6.0.0.1":"198.18.70.66","6.0.0.2":"198.18.70.67"}}'
  sunnyvale:
    image: catenet:local
    pull_policy: never
    container_name: catenet-abilene.sunnyvale
    command:
      - node
      - /opt/catenet/node.js
    cap_add:
      - NET_ADMIN
    labels:
      catenet.lab: abilene
      catenet.role: gateway
      catenet.node: sunnyvale
    networks:
      management:
        ipv4_address: 198.18.70.8
      net.seattle_sunnyvale:
        ipv4_address: 198.18.70.59
      net.sunnyvale_los-angeles:
        ipv4_address: 198.18.70.74
      net.sunnyvale_denver:
        ipv4_address: 198.18.70.82
    environment:
      CATENET_CONFIG: '{"format":1,"port":8230,"role":"node","seed":1,"management":"198.18.70.8","node":{"kind":"gateway","name":"sunnyvale","protocol":"ggp","infinity":127,"timers":{"echoMs":250,"retransmitMs":250,"spacingMs":20,"down":{"count":3,"of":4},"up":{"count":2,"of":4}},"interfaces":[{"net":"seattle_sunnyvale","address":"5.0.0.2","mtu":1500,"stations":{"5.0.0.1":"seattle","5.0.0.2":"sunnyvale"}},{"net":"sunnyvale_los-angeles","address":"7.0.0.1","mtu":1500,"stations":{"7.0.0.1":"sunnyvale","7.0.0.2":"los-angeles"}},{"net":"sunnyvale_denver","address":"8.0.0.1","mtu":1500,"stations":{"8.0.0.1":"sunnyvale","8.0.0.2":"denver"}}],"neighbors":["5.0.0.1","7.0.0.2","8.0.0.2"]},"underlay":{"5.0.0.1":"198.18.70.58","5.0.0.2":"198.18.70.59","7.0.0.1":"198.18.70.74","7.0.0.2":"198.18.70.75","8.0.0.1":"198.18.70.82","8.0.0.2":"198.18.70.83"}}'
  los-angeles:
    image: catenet:local
    pull_policy: never
    container_name: catenet-abilene.los-angeles
    command:
      - node
      - /opt/catenet/node.js
    cap_add:
      - NET_ADMIN
    labels:
      catenet.lab: abilene
      catenet.role: gateway
      catenet.node: los-angeles
    networks:
      management:
        ipv4_address: 198.18.70.9
      net.sunnyvale_los-angeles:
        ipv4_address: 198.18.70.75
      net.los-angeles_houston:
        ipv4_address: 198.18.70.90
    environment:
      CATENET_CONFIG: '{"format":1,"port":8230,"role":"node","seed":1,"management":"198.18.70.9","node":{"kind":"gateway","name":"los-angeles","protocol":"ggp","infinity":127,"timers":{"echoMs":250,"retransmitMs":250,"spacingMs":20,"down":{"count":3,"of":4},"up":{"count":2,"of":4}},"interfaces":[{"net":"sunnyvale_los-angeles","address":"7.0.0.2","mtu":1500,"stations":{"7.0.0.1":"sunnyvale","7.0.0.2":"los-angeles"}},{"net":"los-angeles_houston","address":"9.0.0.1","mtu":1500,"stations":{"9.0.0.1":"los-angeles","9.0.0.2":"houston"}}],"neighbors":["7.0.0.1","9.0.0.2"]},"underlay":{"7.0.0.1":"198.18.70.74","7.0.0.2":"198.18.70.75","9.0.0.1":"198.18.70.90","9.0.0.2":"198.18.70.91"}}'
  denver:
    image: catenet:local
    pull_policy: never
    container_name: catenet-abilene.denver
    command:
      - node
      - /opt/catenet/node.js
    cap_add:
      - NET_ADMIN
    labels:
      catenet.lab: abilene
      catenet.role: gateway
      catenet.node: denver
    networks:
      management:
        ipv4_address: 198.18.70.10
      net.seattle_denver:
        ipv4_address: 198.18.70.67
      net.sunnyvale_denver:
        ipv4_address: 198.18.70.83
      net.denver_kansas-city:
        ipv4_address: 198.18.70.98
    environment:
      CATENET_CONFIG: '{"format":1,"port":8230,"role":"node","seed":1,"management":"198.18.70.10","node":{"kind":"gateway","name":"denver","protocol":"ggp","infinity":127,"timers":{"echoMs":250,"retransmitMs":250,"spacingMs":20,"down":{"count":3,"of":4},"up":{"count":2,"of":4}},"interfaces":[{"net":"seattle_denver","address":"6.0.0.2","mtu":1500,"stations":{"6.0.0.1":"seattle","6.0.0.2":"denver"}},{"net":"sunnyvale_denver","address":"8.0.0.2","mtu":1500,"stations":{"8.0.0.1":"sunnyvale","8.0.0.2":"denver"}},{"net":"denver_kansas-city","address":"10.0.0.1","mtu":1500,"stations":{"10.0.0.1":"denver","10.0.0.2":"kansas-city"}}],"neighbors":["6.0.0.1","8.0.0.1","10.0.0.2"]},"underlay":{"6.0.0.1":"198.18.70.66","6.0.0.2":"198.18.70.67","8.0.0.1":"198.18.70.82","8.0.0.2":"198.18.70.83","10.0.0.1":"198.18.70.98","10.0.0.2":"198.18.70.99"}}'
  kansas-city:
    image: catenet:local
    pull_policy: never
    container_name: catenet-abilene.kansas-city
    command:
      - node
      - /opt/catenet/node.js
    cap_add:
      - NET_ADMIN
    labels:
      catenet.lab: abilene
      catenet.role: gateway
      catenet.node: kansas-city
    networks:
      management:
        ipv4_address: 198.18.70.11
      net.denver_kansas-city:
        ipv4_address: 198.18.70.99
      net.kansas-city_houston:
        ipv4_address: 198.18.70.106
      net.kansas-city_indianapolis:
        ipv4_address: 198.18.70.114
    environment:
      CATENET_CONFIG: '{"format":1,"port":8230,"role":"node","seed":1,"management":"198.18.70.11","node":{"kind":"gateway","name":"kansas-city","protocol":"ggp","infinity":127,"timers":{"echoMs":250,"retransmitMs":250,"spacingMs":20,"down":{"count":3,"of":4},"up":{"count":2,"of":4}},"interfaces":[{"net":"denver_kansas-city","address":"10.0.0.2","mtu":1500,"stations":{"10.0.0.1":"denver","10.0.0.2":"kansas-city"}},{"net":"kansas-city_houston","address":"11.0.0.1","mtu":1500,"stations":{"11.0.0.1":"kansas-city","11.0.0.2":"houston"}},{"net":"kansas-city_indianapolis","address":"12.0.0.1","mtu":1500,"stations":{"12.0.0.1":"kansas-city","12.0.0.2":"indianapolis"}}],"neighbors":["10.0.0.1","11.0.0.2","12.0.0.2"]},"underlay":{"10.0.0.1":"198.18.70.98","10.0.0.2":"198.18.70.99","11.0.0.1":"198.18.70.106","11.0.0.2":"198.18.70.107","12.0.0.1":"198.18.70.114","12.0.0.2":"198.18.70.115"}}'
  houston:
    image: catenet:local
    pull_policy: never
    container_name: catenet-abilene.houston
    command:
      - node
      - /opt/catenet/node.js
    cap_add:
      - NET_ADMIN
    labels:
      catenet.lab: abilene
      catenet.role: gateway
      catenet.node: houston
    networks:
      management:
        ipv4_address: 198.18.70.12
      net.los-angeles_houston:
        ipv4_address: 198.18.70.91
      net.kansas-city_houston:
        ipv4_address: 198.18.70.107
      net.houston_atlanta:
        ipv4_address: 198.18.70.122
    environment:
      CATENET_CONFIG: '{"format":1,"port":8230,"role":"node","seed":1,"management":"198.18.70.12","node":{"kind":"gateway","name":"houston","protocol":"ggp","infinity":127,"timers":{"echoMs":250,"retransmitMs":250,"spacingMs":20,"down":{"count":3,"of":4},"up":{"count":2,"of":4}},"interfaces":[{"net":"los-angeles_houston","address":"9.0.0.2","mtu":1500,"stations":{"9.0.0.1":"los-angeles","9.0.0.2":"houston"}},{"net":"kansas-city_houston","address":"11.0.0.2","mtu":1500,"stations":{"11.0.0.1":"kansas-city","11.0.0.2":"houston"}},{"net":"houston_atlanta","address":"13.0.0.1","mtu":1500,"stations":{"13.0.0.1":"houston","13.0.0.2":"atlanta"}}],"neighbors":["9.0.0.1","11.0.0.1","13.0.0.2"]},"underlay":{"9.0.0.1":"198.18.70.90","9.0.0.2":"198.18.70.91","11.0.0.1":"198.18.70.106","11.0.0.2":"198.18.70.107","13.0.0.1":"198.18.70.122","13.0.0.2":"198.18.70.123"}}'
  atlanta:
    image: catenet:local
    pull_policy: never
    container_name: catenet-abilene.atlanta
    command:
      - node
      - /opt/catenet/node.js
    cap_add:
      - NET_ADMIN
    labels:
      catenet.lab: abilene
      catenet.role: gateway
      catenet.node: atlanta
    networks:
      management:
        ipv4_address: 198.18.70.13
      net.washington-dc_atlanta:
        ipv4_address: 198.18.70.51
      net.houston_atlanta:
        ipv4_address: 198.18.70.123
      net.atlanta_indianapolis:
        ipv4_address: 198.18.70.130
    environment:
      CATENET_CONFIG: '{"format":1,"port":8230,"role":"node","seed":1,"management":"198.18.70.13","node":{"kind":"gateway","name":"atlanta","protocol":"ggp","infinity":127,"timers":{"echoMs":250,"retransmitMs":250,"spacingMs":20,"down":{"count":3,"of":4},"up":{"count":2,"of":4}},"interfaces":[{"net":"washington-dc_atlanta","address":"4.0.0.2","mtu":1500,"stations":{"4.0.0.1":"washington-dc","4.0.0.2":"atlanta"}},{"net":"houston_atlanta","address":"13.0.0.2","mtu":1500,"stations":{"13.0.0.1":"houston","13.0.0.2":"atlanta"}},{"net":"atlanta_indianapolis","address":"14.0.0.1","mtu":1500,"stations":{"14.0.0.1":"atlanta","14.0.0.2":"indianapolis"}}],"neighbors":["4.0.0.1","13.0.0.1","14.0.0.2"]},"underlay":{"4.0.0.1":"198.18.70.50","4.0.0.2":"198.18.70.51","13.0.0.1":"198.18.70.122","13.0.0.2":"198.18.70.123","14.0.0.1":"198.18.70.130","14.0.0.2":"198.18.70.131"}}'
  indianapolis:
    image: catenet:local
    pull_policy: never
    container_name: catenet-abilene.indianapolis
    command:
      - node
      - /opt/catenet/node.js
    cap_add:
      - NET_ADMIN
    labels:
      catenet.lab: abilene
      catenet.role: gateway
      catenet.node: indianapolis
    networks:
      management:
        ipv4_address: 198.18.70.14
      net.chicago_indianapolis:
        ipv4_address: 198.18.70.43
      net.kansas-city_indianapolis:
        ipv4_address: 198.18.70.115
      net.atlanta_indianapolis:
        ipv4_address: 198.18.70.131
    environment:
      CATENET_CONFIG: '{"format":1,"port":8230,"role":"node","seed":1,"management":"198.18.70.14","node":{"kind":"gateway","name":"indianapolis","protocol":"ggp","infinity":127,"timers":{"echoMs":250,"retransmitMs":250,"spacingMs":20,"down":{"count":3,"of":4},"up":{"count":2,"of":4}},"interfaces":[{"net":"chicago_indianapolis","address":"3.0.0.2","mtu":1500,"stations":{"3.0.0.1":"chicago","3.0.0.2":"indianapolis"}},{"net":"kansas-city_indianapolis","address":"12.0.0.2","mtu":1500,"stations":{"12.0.0.1":"kansas-city","12.0.0.2":"indianapolis"}},{"net":"atlanta_indianapolis","address":"14.0.0.2","mtu":1500,"stations":{"14.0.0.1":"atlanta","14.0.0.2":"indianapolis"}}],"neighbors":["3.0.0.1","12.0.0.1","14.0.0.1"]},"underlay":{"3.0.0.1":"198.18.70.42","3.0.0.2":"198.18.70.43","12.0.0.1":"198.18.70.114","12.0.0.2":"198.18.70.115","14.0.0.1":"198.18.70.130","14.0.0.2":"198.18.70.131"}}'
  monitor:
    image: catenet:local
    pull_policy: never
    container_name: catenet-abilene.monitor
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
        - 198.18.70.2
        - catenet:abilene:monitor
        - catenet:abilene:counters:new-york
        - catenet:abilene:counters:chicago
        - catenet:abilene:counters:washington-dc
        - catenet:abilene:counters:seattle
        - catenet:abilene:counters:sunnyvale
        - catenet:abilene:counters:los-angeles
        - catenet:abilene:counters:denver
        - catenet:abilene:counters:kansas-city
        - catenet:abilene:counters:houston
        - catenet:abilene:counters:atlanta
        - catenet:abilene:counters:indianapolis
      interval: "2s"
      retries: 30
      start_period: "39s"
    labels:
      catenet.lab: abilene
      catenet.role: monitor
    networks:
      management:
        ipv4_address: 198.18.70.3
    environment:
      CATENET_CONFIG: '{"format":1,"port":8230,"role":"monitor","lab":"abilene","topology":"abilene","redis":"redis://198.18.70.2:6379","management":"198.18.70.3","sampleIntervalMs":125,"nodes":{"198.18.70.4":"new-york","198.18.70.5":"chicago","198.18.70.6":"washington-dc","198.18.70.7":"seattle","198.18.70.8":"sunnyvale","198.18.70.9":"los-angeles","198.18.70.10":"denver","198.18.70.11":"kansas-city","198.18.70.12":"houston","198.18.70.13":"atlanta","198.18.70.14":"indianapolis"},"names":{"nets":{"1.0.0.0":"new-york_chicago","2.0.0.0":"new-york_washington-dc","3.0.0.0":"chicago_indianapolis","4.0.0.0":"washington-dc_atlanta","5.0.0.0":"seattle_sunnyvale","6.0.0.0":"seattle_denver","7.0.0.0":"sunnyvale_los-angeles","8.0.0.0":"sunnyvale_denver","9.0.0.0":"los-angeles_houston","10.0.0.0":"denver_kansas-city","11.0.0.0":"kansas-city_houston","12.0.0.0":"kansas-city_indianapolis","13.0.0.0":"houston_atlanta","14.0.0.0":"atlanta_indianapolis"},"stations":{"1.0.0.1":"new-york","1.0.0.2":"chicago","2.0.0.1":"new-york","2.0.0.2":"washington-dc","3.0.0.1":"chicago","3.0.0.2":"indianapolis","4.0.0.1":"washington-dc","4.0.0.2":"atlanta","5.0.0.1":"seattle","5.0.0.2":"sunnyvale","6.0.0.1":"seattle","6.0.0.2":"denver","7.0.0.1":"sunnyvale","7.0.0.2":"los-angeles","8.0.0.1":"sunnyvale","8.0.0.2":"denver","9.0.0.1":"los-angeles","9.0.0.2":"houston","10.0.0.1":"denver","10.0.0.2":"kansas-city","11.0.0.1":"kansas-city","11.0.0.2":"houston","12.0.0.1":"kansas-city","12.0.0.2":"indianapolis","13.0.0.1":"houston","13.0.0.2":"atlanta","14.0.0.1":"atlanta","14.0.0.2":"indianapolis"}}}'
      CATENET_TOPOLOGY_0: '{"format":1,"name":"abilene","nets":[{"name":"new-york_chicago","number":16777216,"prefixLength":8,"mtu":1500,"members":[["new-york",16777217],["chicago",16777218]]},{"name":"new-york_washington-dc","number":33554432,"prefixLength":8,"mtu":1500,"members":[["new-york",33554433],["washington-dc",33554434]]},{"name":"chicago_indianapolis","number":50331648,"prefixLength":8,"mtu":1500,"members":[["chicago",50331649],["indianapolis",50331650]]},{"name":"washington-dc_atlanta","number":67108864,"prefixLength":8,"mtu":1500,"members":[["washington-dc",67108865],["atlanta",67108866]]},{"name":"seattle_sunnyvale","number":83886080,"prefixLength":8,"mtu":1500,"members":[["seattle",83886081],["sunnyvale",83886082]]},{"name":"seattle_denver","number":100663296,"prefixLength":8,"mtu":1500,"members":[["seattle",100663297],["denver",100663298]]},{"name":"sunnyvale_los-angeles","number":117440512,"prefixLength":8,"mtu":1500,"members":[["sunnyvale",117440513],["los-angeles",117440514]]},{"name":"sunnyvale_denver","number":134217728,"prefixLength":8,"mtu":1500,"members":[["sunnyvale",134217729],["denver",134217730]]},{"name":"los-angeles_houston","number":150994944,"prefixLength":8,"mtu":1500,"members":[["los-angeles",150994945],["houston",150994946]]},{"name":"denver_kansas-city","number":167772160,"prefixLength":8,"mtu":1500,"members":[["denver",167772161],["kansas-city",167772162]]},{"name":"kansas-city_houston","number":184549376,"prefixLength":8,"mtu":1500,"members":[["kansas-city",184549377],["houston",184549378]]},{"name":"kansas-city_indianapolis","number":201326592,"prefixLength":8,"mtu":1500,"members":[["kansas-city",201326593],["indianapolis",201326594]]},{"name":"houston_atlanta","number":218103808,"prefixLength":8,"mtu":1500,"members":[["houston",218103809],["atlanta",218103810]]},{"name":"atlanta_indianapolis","number":234881024,"prefixLength":8,"mtu":1500,"members":[["atlanta",234881025],["indianapolis",234881026]]}],"nodes":[{"kind":"gateway","name":"new-york","protocol":"ggp","nonRouting":"redundant","infinity":127,"timers":{"echoMs":250,"retransmitMs":250,"spacingMs":20,"down":{"count":3,"of":4},"up":{"count":2,"of":4}},"system":1,"refuse":[],"reassembly":false,"xnet":false,"start":true,"label":"New York","position":{"x":-74.00597,"y":40.71427},"nets":["new-york_chicago","new-york_washington-dc"]},{"kind":"gateway","name":"chicago","protocol":"ggp","nonRouting":"redundant","infinity":127,"timers":{"echoMs":250,"retransmitMs":250,"spacingMs":20,"down":{"count":3,"of":4},"up":{"count":2,"of":4}},"system":1,"refuse":[],"reassembly":false,"xnet":false,"start":true,"label":"Chicago","position":{"x":-87.65005,"y":41.85003},"nets":["new-york_chicago","chicago_indianapolis"]},{"kind":"gateway","name":"washington-dc","protocol":"ggp","nonRouting":"redundant","infinity":127,"timers":{"echoMs":250,"retransmitMs":250,"spacingMs":20,"down":{"count":3,"of":4},"up":{"count":2,"of":4}},"system":1,"refuse":[],"reassembly":false,"xnet":false,"start":true,"label":"Washington DC","position":{"x":-77.03637,"y":38.89511},"nets":["new-york_washington-dc","washington-dc_atlanta"]},{"kind":"gateway","name":"seattle","protocol":"ggp","nonRouting":"redundant","infinity":127,"timers":{"echoMs":250,"retransmitMs":250,"spacingMs":20,"down":{"count":3,"of":4},"up":{"count":2,"of":4}},"system":1,"refuse":[],"reassembly":false,"xnet":false,"start":true,"label":"Seattle","position":{"x":-122.33207,"y":47.60621},"nets":["seattle_sunnyvale","seattle_denver"]},{"kind":"gateway","name":"sunnyvale","protocol":"ggp","nonRouting":"redundant","infinity":127,"timers":{"echoMs":250,"retransmitMs":250,"spacingMs":20,"down":{"count":3,"of":4},"up":{"count":2,"of":4}},"system":1,"refuse":[],"reassembly":false,"xnet":false,"start":true,"label":"Sunnyvale","position":{"x":-122.03635,"y":37.36883},"nets":["seattle_sunnyvale","sunnyvale_los-angeles","sunnyvale_denver"]},{"kind":"gateway","name":"los-angeles","protocol":"ggp","nonRouting":"redundant","infinity":127,"timers":{"echoMs":250,"retransmitMs":250,"spacingMs":20,"down":{"count":3,"of":4},"up":{"count":2,"of":4}},"system":1,"refuse":[],"reassembly":false,"xnet":false,"start":true,"label":"Los Angeles","position":{"x":-118.24368,"y":34.05223},"nets":["sunnyvale_los-angeles","los-angeles_houston"]},{"kind":"gateway","name":"denver","protocol":"ggp","nonRouting":"redundant","infinity":127,"timers":{"echoMs":250,"retransmitMs":250,"spacingMs":20,"down":{"count":3,"of":4},"up":{"count":2,"of":4}},"system":1,"refuse":[],"reassembly":false,"xnet":false,"start":true,"label":"Denver","position":{"x":-104.9847,"y":39.73915},"nets":["seattle_denver","sunnyvale_denver","denver_kansas-city"]},{"kind":"gateway","name":"kansas-city","protocol":"ggp","nonRouting":"redundant","infinity":127,"timers":{"echoMs":250,"retransmitMs":250,"spacingMs":20,"down":{"count":3,"of":4},"up":{"count":2,"of":4}},"system":1,"refuse":[],"reassembly":false,"xnet":false,"start":true,"label":"Kansas City","position":{"x":-94.62746,"y":39.11417},"nets":["denver_kansas-city","kansas-city_houston","kansas-city_indianapolis"]},{"kind":"gateway","name":"houston","protocol":"ggp","nonRouting":"redundant","infinity":127,"timers":{"echoMs":250,"retransmitMs":250,"spacingMs":20,"down":{"count":3,"of":4},"up":{"count":2,"of":4}},"system":1,"refuse":[],"reassembly":false,"xnet":false,"start":true,"label":"Houston","position":{"x":-95.36327,"y":29.76328},"nets":["los-angeles_houston","kansas-city_houston","houston_atlanta"]},{"kind":"gateway","name":"atlanta","protocol":"ggp","nonRouting":"redundant","infinity":127,"timers":{"echoMs":250,"retransmitMs":250,"spacingMs":20,"down":{"count":3,"of":4},"up":{"count":2,"of":4}},"system":1,"refuse":[],"reassembly":false,"xnet":false,"start":true,"label":"Atlanta","position":{"x":-84.38798,"y":33.749},"nets":["washington-dc_atlanta","houston_atlanta","atlanta_indianapolis"]},{"kind":"gateway","name":"indianapolis","protocol":"ggp","nonRouting":"redundant","infinity":127,"timers":{"echoMs":250,"retransmitMs":250,"spacingMs":20,"down":{"count":3,"of":4},"up":{"count":2,"of":4}},"system":1,"refuse":[],"reassembly":false,"xnet":false,"start":true,"label":"Indianapolis","position":{"x":-86.15804,"y":39.76838},"nets":["chicago_indianapolis","kansas-city_indianapolis","atlanta_indianapolis"]}]}'
networks:
  management:
    name: catenet-abilene.management
    internal: true
    ipam:
      config:
        - subnet: 198.18.70.0/28
    labels:
      catenet.lab: abilene
  access:
    name: catenet-abilene.access
    internal: false
    ipam:
      config:
        - subnet: 198.18.70.16/29
    labels:
      catenet.lab: abilene
  net.new-york_chicago:
    name: catenet-abilene.net.new-york_chicago
    internal: true
    driver_opts:
      com.docker.network.driver.mtu: "1528"
    ipam:
      config:
        - subnet: 198.18.70.24/29
    labels:
      catenet.lab: abilene
  net.new-york_washington-dc:
    name: catenet-abilene.net.new-york_washington-dc
    internal: true
    driver_opts:
      com.docker.network.driver.mtu: "1528"
    ipam:
      config:
        - subnet: 198.18.70.32/29
    labels:
      catenet.lab: abilene
  net.chicago_indianapolis:
    name: catenet-abilene.net.chicago_indianapolis
    internal: true
    driver_opts:
      com.docker.network.driver.mtu: "1528"
    ipam:
      config:
        - subnet: 198.18.70.40/29
    labels:
      catenet.lab: abilene
  net.washington-dc_atlanta:
    name: catenet-abilene.net.washington-dc_atlanta
    internal: true
    driver_opts:
      com.docker.network.driver.mtu: "1528"
    ipam:
      config:
        - subnet: 198.18.70.48/29
    labels:
      catenet.lab: abilene
  net.seattle_sunnyvale:
    name: catenet-abilene.net.seattle_sunnyvale
    internal: true
    driver_opts:
      com.docker.network.driver.mtu: "1528"
    ipam:
      config:
        - subnet: 198.18.70.56/29
    labels:
      catenet.lab: abilene
  net.seattle_denver:
    name: catenet-abilene.net.seattle_denver
    internal: true
    driver_opts:
      com.docker.network.driver.mtu: "1528"
    ipam:
      config:
        - subnet: 198.18.70.64/29
    labels:
      catenet.lab: abilene
  net.sunnyvale_los-angeles:
    name: catenet-abilene.net.sunnyvale_los-angeles
    internal: true
    driver_opts:
      com.docker.network.driver.mtu: "1528"
    ipam:
      config:
        - subnet: 198.18.70.72/29
    labels:
      catenet.lab: abilene
  net.sunnyvale_denver:
    name: catenet-abilene.net.sunnyvale_denver
    internal: true
    driver_opts:
      com.docker.network.driver.mtu: "1528"
    ipam:
      config:
        - subnet: 198.18.70.80/29
    labels:
      catenet.lab: abilene
  net.los-angeles_houston:
    name: catenet-abilene.net.los-angeles_houston
    internal: true
    driver_opts:
      com.docker.network.driver.mtu: "1528"
    ipam:
      config:
        - subnet: 198.18.70.88/29
    labels:
      catenet.lab: abilene
  net.denver_kansas-city:
    name: catenet-abilene.net.denver_kansas-city
    internal: true
    driver_opts:
      com.docker.network.driver.mtu: "1528"
    ipam:
      config:
        - subnet: 198.18.70.96/29
    labels:
      catenet.lab: abilene
  net.kansas-city_houston:
    name: catenet-abilene.net.kansas-city_houston
    internal: true
    driver_opts:
      com.docker.network.driver.mtu: "1528"
    ipam:
      config:
        - subnet: 198.18.70.104/29
    labels:
      catenet.lab: abilene
  net.kansas-city_indianapolis:
    name: catenet-abilene.net.kansas-city_indianapolis
    internal: true
    driver_opts:
      com.docker.network.driver.mtu: "1528"
    ipam:
      config:
        - subnet: 198.18.70.112/29
    labels:
      catenet.lab: abilene
  net.houston_atlanta:
    name: catenet-abilene.net.houston_atlanta
    internal: true
    driver_opts:
      com.docker.network.driver.mtu: "1528"
    ipam:
      config:
        - subnet: 198.18.70.120/29
    labels:
      catenet.lab: abilene
  net.atlanta_indianapolis:
    name: catenet-abilene.net.atlanta_indianapolis
    internal: true
    driver_opts:
      com.docker.network.driver.mtu: "1528"
    ipam:
      config:
        - subnet: 198.18.70.128/29
    labels:
      catenet.lab: abilene
