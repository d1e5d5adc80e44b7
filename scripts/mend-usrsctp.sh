#!/usr/bin/env bash
# Mends faults and waste in usrsctp 0.9.5 that nothing outside it can work around. Fails if a place
# has moved.
# Usage: scripts/mend-usrsctp.sh SOURCE-FOLDER
set -euo pipefail
# shellcheck source=scripts/mend.sh
source "$(dirname "$0")/mend.sh"
additions=$(cd "$(dirname "$0")/../native/usrsctp" && pwd)
cd "$1/usrsctplib/netinet"

# It does not restart its retransmission timer on a SACK without gaps (RFC 9260 §6.3.2, R3). So the
# timer fires in mid-transfer, and the least jitter then collapses the congestion window.
mend sctp_indata.c '/^\t\t\tsctp_timer_start(SCTP_TIMER_TYPE_SEND, stcb->sctp_ep, stcb, net);/i \
if (net->net_ack) sctp_timer_stop(SCTP_TIMER_TYPE_SEND, stcb->sctp_ep, stcb, net, 0);'

# Browsers reset any number of streams in one request. It denies one of more than 248, and does not
# tell of one of more than 1,018. Either leaves those channels closing for ever.
mend sctp_input.c 's/cstore\[SCTP_CHUNK_BUFFER_SIZE]/cstore[16 + 2 * 2048]/'
mend sctputil.c '/^sctp_notify_stream_reset(/,/^}/ { /m_notify = sctp_get_mbuf_for_msg/i \
for (; number_entries > 512; number_entries -= 512, list += 512) sctp_notify_stream_reset(stcb, 512, list, flag);
}'

# When both ends connect at once, as in WebRTC, it makes the table of inbound streams twice over.
# No message can have reached the first before the handshake ends.
mend sctp_input.c '/^\t\/\* open the requested streams \*\/$/a \
if (asoc->strmin && SCTP_GET_STATE(stcb) == SCTP_STATE_COOKIE_ECHOED && \
    asoc->streamincnt == min(asoc->max_inbound_streams, ntohs(init->num_outbound_streams))) return (0);'

# Each of these files says why.
cat "$additions"/*.inc >>sctp_usrreq.c
mend sctp_os_userspace.h 's/(type \*)malloc(zone);/(type *)weir_take_block(zone);/'
mend sctp_os_userspace.h 's/^\tfree(element); /\tweir_keep_block(zone, element); /'
mend sctp_os_userspace.h '/^#define SCTP_ZONE_DESTROY(zone)$/a \
void *weir_take_block(size_t size); void weir_keep_block(size_t size, void *block);'
mend sctp_output.c 's/buffer = malloc(packet_length)/buffer = weir_take_block(MCLBYTES > packet_length ? MCLBYTES : packet_length)/'
mend sctp_output.c '/conn_output)(sconn->sconn_addr, buffer, packet_length,/{n;s/free(buffer)/weir_keep_block(MCLBYTES > packet_length ? MCLBYTES : packet_length, buffer)/}'

# native/core/sctp/stack.c lets in one thread at a time, so usrsctp's own locks and atomic counters
# only cost. Its one thread goes too: it works only when an address is withdrawn, and none is.
mend sctp_pcb.c 's/^\tsctp_startup_iterator();//'
mend sctp_os_userspace.h '/^#include <pthread.h>/a \
#define pthread_mutex_lock(mutex) ((void)(mutex), 0)\
#define pthread_mutex_trylock pthread_mutex_lock\
#define pthread_mutex_unlock pthread_mutex_lock\
#define pthread_rwlock_rdlock pthread_mutex_lock\
#define pthread_rwlock_wrlock pthread_mutex_lock\
#define pthread_rwlock_unlock pthread_mutex_lock'
mend ../user_atomic.h 's/__sync_fetch_and_add(\(.\), \(.\))/((*(\1) += (\2)) - (\2))/; s/__sync_fetch_and_sub(P, V)/(*(P) -= (V))/'
