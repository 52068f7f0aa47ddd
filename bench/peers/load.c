// load MILLISECONDS HOPS: the source and the sink of the forwarding benchmark, on one core.
//
// It keeps a window of numbered 100-byte IP datagrams on their way, so that what lies between is never idle and never
// overflows. Each has to come back in order and intact, but for HOPS less to live and the checksum of that.
#include "loopback.h"
#include <netinet/udp.h>
#include <stdint.h>
#include <string.h>
#include <time.h>

enum { BYTES = 100, BURST = 64, TTL = 64, MAX_WINDOW = 256, MAX_DATAGRAMS = 20000000 };
static const double PATIENCE_SECONDS = 2;

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + time.tv_nsec / 1e9;
}

// From 10.0.0.9 to 192.5.1.9, of protocol 253.
static void fill(uint8_t *bytes, uint32_t number, int ttl) {
  const uint8_t header[20] = {0x45, 0, 0, BYTES, number >> 8, number, 0, 0, ttl, 253, 0, 0, 10, 0, 0, 9, 192, 5, 1, 9};
  memcpy(bytes, header, sizeof header);
  memset(bytes + 20, number, BYTES - 20);
  memcpy(bytes + 20, &number, sizeof number);
  uint32_t sum = 0;
  for (int at = 0; at < 20; at += 2) sum += header[at] << 8 | header[at + 1];
  while (sum >> 16) sum = (sum & 0xffff) + (sum >> 16);
  bytes[10] = ~sum >> 8;
  bytes[11] = ~sum;
}

int main(int count, char **words) {
  if (count != 3) return fputs("usage: load MILLISECONDS HOPS\n", stderr), 2;
  int source = bound(SOURCE), sink = bound(SINK), hops = atoi(words[2]), segment = BYTES, buffer;
  struct sockaddr_in gateway = named(GATEWAY_IN);
  // The kernel cuts each burst into separate datagrams. Sent one by one, they would come more slowly than they are relayed.
  must(setsockopt(source, SOL_UDP, UDP_SEGMENT, &segment, sizeof segment), "UDP_SEGMENT");
  must(getsockopt(sink, SOL_SOCKET, SO_RCVBUF, &buffer, &(socklen_t){sizeof buffer}), "SO_RCVBUF");
  uint32_t window = buffer / 2048 < MAX_WINDOW ? buffer / 2048 : MAX_WINDOW, sent = 0, received = 0, wrong = 0;

  static uint8_t out[BURST][BYTES], in[BURST][BYTES + 1], expected[BYTES];
  static struct iovec vectors[BURST];
  static struct mmsghdr messages[BURST];
  for (int each = 0; each < BURST; each++) {
    vectors[each] = (struct iovec){in[each], sizeof in[each]};
    messages[each].msg_hdr = (struct msghdr){.msg_iov = &vectors[each], .msg_iovlen = 1};
  }

  double start = now(), end = start + atoi(words[1]) / 1e3, last = start;
  for (double time = start; time < end || (received < sent && time < end + PATIENCE_SECONDS); time = now()) {
    if (time < end && sent < MAX_DATAGRAMS && sent + BURST <= received + window) {
      for (int each = 0; each < BURST; each++) fill(out[each], sent++, TTL);
      must(sendto(source, out, sizeof out, 0, (struct sockaddr *)&gateway, sizeof gateway), "sendto");
    }
    int got = recvmmsg(sink, messages, BURST, MSG_DONTWAIT, NULL);
    for (int each = 0; each < got; each++) {
      fill(expected, received++, TTL - hops);
      wrong += messages[each].msg_len != BYTES || memcmp(in[each], expected, BYTES) != 0;
    }
    if (got > 0) last = now();
    // A sink that never paused would fight the sender for its socket's lock.
    if (got < BURST) for (double until = now() + 50e-6; now() < until;) continue;
  }
  printf("{\"sent\":%u,\"received\":%u,\"wrong\":%u,\"seconds\":%f}\n", sent, received, wrong, last - start);
}
