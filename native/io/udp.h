#ifndef WEIR_IO_UDP_H
#define WEIR_IO_UDP_H

#include "batch.h"
#include "network.h"

// Takes over a bound descriptor, unless it fails, with errno set.
weir_socket *udp_open(network *net, int fd);

#endif
