# Three members of an etcd cluster, each in a site of its own. The sites' gateways share one backbone net.
#
# The programs are this machine's, from Debian's packages etcd-server and etcd-client. To use an image that has etcd,
# replace "files" with "image".
name: etcd-cluster
nets: [backbone, site1, site2, site3]
gateways:
  g1: { nets: [backbone, site1] }
  g2: { nets: [backbone, site2] }
  g3: { nets: [backbone, site3] }
hosts:
  etcd1: &member
    net: site1
    files: { /usr/bin/etcd: /usr/bin/etcd, /usr/bin/etcdctl: /usr/bin/etcdctl }
    command: >-
      exec etcd --name $(hostname) --data-dir /tmp/etcd --pre-vote
      --listen-peer-urls http://0.0.0.0:2380 --initial-advertise-peer-urls http://$(hostname):2380
      --listen-client-urls http://0.0.0.0:2379 --advertise-client-urls http://$(hostname):2379
      --initial-cluster etcd1=http://etcd1:2380,etcd2=http://etcd2:2380,etcd3=http://etcd3:2380
    # A member is healthy when it has a leader.
    ready: { command: etcdctl --command-timeout 1s endpoint health }
  etcd2: { <<: *member, net: site2 }
  etcd3: { <<: *member, net: site3 }
