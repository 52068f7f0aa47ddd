// The peer of a gateway: a plain UDP relay that checks and counts nothing. It runs until it is killed.
#include "loopback.h"

int main(void) {
  int in = bound(GATEWAY_IN), out = bound(GATEWAY_OUT);
  struct sockaddr_in sink = named(SINK);
  static char bytes[65536];
  puts("ready");
  fflush(stdout);
  for (;;) {
    struct sockaddr_in from;
    socklen_t size = sizeof from;
    ssize_t length = recvfrom(in, bytes, sizeof bytes, 0, (struct sockaddr *)&from, &size);
    if (length >= 0) sendto(out, bytes, length, 0, (struct sockaddr *)&sink, sizeof sink);
  }
}
