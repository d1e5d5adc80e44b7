#include "address.h"

#include <arpa/inet.h>
#include <string.h>

#include "io/loop.h"

socklen_t socket_address_set(socket_address *out, const weir_address *address) {
  if (address->family == 4) {
    out->v4 = (struct sockaddr_in){.sin_family = AF_INET, .sin_port = htons(address->port)};
    memcpy(&out->v4.sin_addr, address->ip, sizeof out->v4.sin_addr);
    return sizeof out->v4;
  }
  out->v6 = (struct sockaddr_in6){.sin6_family = AF_INET6, .sin6_port = htons(address->port)};
  memcpy(&out->v6.sin6_addr, address->ip, sizeof out->v6.sin6_addr);
  return sizeof out->v6;
}

weir_address socket_address_get(const socket_address *address) {
  weir_address out = {0};
  if (address->any.sa_family == AF_INET) {
    out = (weir_address){.family = 4, .port = ntohs(address->v4.sin_port)};
    memcpy(out.ip, &address->v4.sin_addr, sizeof address->v4.sin_addr);
  } else if (address->any.sa_family == AF_INET6) {
    out = (weir_address){.family = 6, .port = ntohs(address->v6.sin6_port)};
    memcpy(out.ip, &address->v6.sin6_addr, sizeof address->v6.sin6_addr);
  }
  return out;
}

weir_address local_address_of(int fd) {
  socket_address address = {0};
  socklen_t size = sizeof address;
  getsockname(fd, &address.any, &size);
  return socket_address_get(&address);
}

bool io_parse_address(const char *text, weir_address *address) {
  static const uint8_t mapped_prefix[12] = {[10] = 0xff, [11] = 0xff};
  *address = (weir_address){.family = 4};
  if (inet_pton(AF_INET, text, address->ip) == 1) return true;
  uint8_t ip[sizeof address->ip];
  if (inet_pton(AF_INET6, text, ip) != 1) return false;
  if (memcmp(ip, mapped_prefix, sizeof mapped_prefix) == 0) {
    memcpy(address->ip, ip + sizeof mapped_prefix, sizeof ip - sizeof mapped_prefix);
  } else {
    address->family = 6;
    memcpy(address->ip, ip, sizeof ip);
  }
  return true;
}

void io_format_address(const weir_address *address, char text[IO_ADDRESS_TEXT_BYTES]) {
  inet_ntop(address->family == 4 ? AF_INET : AF_INET6, address->ip, text, IO_ADDRESS_TEXT_BYTES);
}
