// The addresses of the forwarding benchmark, as bench/forwarding-lab.ts has them too.
#define _GNU_SOURCE
#include <arpa/inet.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>

#define PORT 8230
#define SOURCE "127.0.1.2"
#define GATEWAY_IN "127.0.1.1"
#define GATEWAY_OUT "127.0.2.1"
#define SINK "127.0.2.2"

static int must(int result, const char *what) {
  if (result >= 0) return result;
  perror(what);
  exit(1);
}

static struct sockaddr_in named(const char *address) {
  return (struct sockaddr_in){.sin_family = AF_INET, .sin_port = htons(PORT), .sin_addr = {inet_addr(address)}};
}

// With the buffers that a node asks for.
static int bound(const char *address) {
  int fd = must(socket(AF_INET, SOCK_DGRAM, 0), "socket"), bytes = 4 << 20;
  struct sockaddr_in name = named(address);
  must(setsockopt(fd, SOL_SOCKET, SO_RCVBUF, &bytes, sizeof bytes), "SO_RCVBUF");
  must(setsockopt(fd, SOL_SOCKET, SO_SNDBUF, &bytes, sizeof bytes), "SO_SNDBUF");
  must(bind(fd, (struct sockaddr *)&name, sizeof name), "bind");
  return fd;
}
