// The passive end of ICE-TCP (RFC 6544). The core sees its connections as sources of datagrams.
#ifndef WEIR_IO_LISTENER_H
#define WEIR_IO_LISTENER_H

#include "network.h"

// Takes over a bound descriptor, unless it fails, with errno set.
weir_socket *listener_open(network *net, int fd);

#endif
