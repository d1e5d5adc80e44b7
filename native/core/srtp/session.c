#include "srtp/session.h"

#include <openssl/crypto.h>
#include <srtp2/srtp.h>

#include "base/cursor.h"
#include "base/list.h"
#include "base/memory.h"
#include "base/table.h"

enum {
  // Wide enough for a packet that is sent again a second later, at 40 Mbit/s.
  REPLAY_WINDOW_PACKETS = 4096,
  // libsrtp shifts the window for each packet. Ours bounds only resends to a peer without RTX.
  RESEND_WINDOW_PACKETS = 1024,
  // libsrtp keeps state for every SSRC that it has authenticated, and never lets go by itself.
  MAX_INBOUND_STREAMS = 1024,
};

_Static_assert(SRTP_SLACK_BYTES >= SRTP_MAX_TRAILER_LEN + 4, "libsrtp wants more room");

typedef struct inbound_stream {
  table_entry entry;
  list link;  // the longest unheard first
  uint32_t ssrc;
} inbound_stream;

struct srtp_session {
  srtp_keys keys;
  srtp_t inbound, outbound;  // made on first use: a connection of data channels needs neither
  table streams_by_ssrc;
  list streams;
};

static CRYPTO_ONCE library_once = CRYPTO_ONCE_STATIC_INIT;
static bool library_ready;

static void init_library(void) {
  library_ready = srtp_init() == srtp_err_status_ok;
}

// libsrtp numbers its profiles as DTLS does.
size_t srtp_keys_size(unsigned profile) {
  return 2 * (size_t)(srtp_profile_get_master_key_length((srtp_profile_t)profile) +
                      srtp_profile_get_master_salt_length((srtp_profile_t)profile));
}

// The material is the client's key, the server's key, the client's salt, the server's salt.
static bool prepare(srtp_t *direction, const srtp_keys *keys, bool outbound) {
  if (*direction) return true;
  srtp_profile_t profile = (srtp_profile_t)keys->profile;
  size_t key_size = srtp_profile_get_master_key_length(profile);
  size_t salt_size = srtp_profile_get_master_salt_length(profile);
  size_t side = keys->client == outbound ? 0 : 1;
  uint8_t secret[SRTP_MAX_KEY_LEN] = {0};
  memcpy(secret, keys->material + side * key_size, key_size);
  memcpy(secret + key_size, keys->material + 2 * key_size + side * salt_size, salt_size);

  srtp_policy_t policy = {.ssrc.type = outbound ? ssrc_any_outbound : ssrc_any_inbound,
                          .key = secret,
                          .window_size = outbound ? RESEND_WINDOW_PACKETS : REPLAY_WINDOW_PACKETS,
                          .allow_repeat_tx = outbound};
  bool created = !srtp_crypto_policy_set_from_profile_for_rtp(&policy.rtp, profile) &&
                 !srtp_crypto_policy_set_from_profile_for_rtcp(&policy.rtcp, profile) &&
                 !srtp_create(direction, &policy);
  if (!created) *direction = NULL;
  OPENSSL_cleanse(secret, sizeof secret);
  return created;
}

srtp_session *srtp_session_create(srtp_keys *keys) {
  bool ready = CRYPTO_THREAD_run_once(&library_once, init_library) && library_ready;
  srtp_session *session = ready ? memory_alloc_reserved(sizeof *session) : NULL;
  if (session) {
    list_init(&session->streams);
    session->keys = *keys;
  }
  OPENSSL_cleanse(keys, sizeof *keys);
  return session;
}

static void free_stream(inbound_stream *stream) {
  table_remove(&stream->entry);
  list_remove(&stream->link);
  memory_free(stream);
}

void srtp_session_destroy(srtp_session *session) {
  if (!session) return;
  LIST_EACH(stream, &session->streams, inbound_stream, link) free_stream(stream);
  if (session->inbound) srtp_dealloc(session->inbound);
  if (session->outbound) srtp_dealloc(session->outbound);
  OPENSSL_cleanse(&session->keys, sizeof session->keys);
  memory_free(session);
}

const char *srtp_session_cipher(const srtp_session *session) {
  if (session->keys.profile == srtp_profile_aead_aes_128_gcm) return "SRTP_AEAD_AES_128_GCM";
  if (session->keys.profile == srtp_profile_aead_aes_256_gcm) return "SRTP_AEAD_AES_256_GCM";
  return "SRTP_AES128_CM_HMAC_SHA1_80";
}

bool srtp_session_protect(srtp_session *session, uint8_t *packet, size_t *size, bool rtcp) {
  int length = (int)*size;
  if (!prepare(&session->outbound, &session->keys, true)) return false;
  if ((rtcp ? srtp_protect_rtcp : srtp_protect)(session->outbound, packet, &length)) return false;
  *size = (size_t)length;
  return true;
}

// `ssrc` is in network order here, as libsrtp takes it.
static void note_inbound(srtp_session *session, uint32_t ssrc) {
  table_entry *entry = table_find(&session->streams_by_ssrc, bytes_of(&ssrc, sizeof ssrc));
  if (entry) {
    list_append(&session->streams, &OWNER(entry, inbound_stream, entry)->link);
    return;
  }
  if (session->streams_by_ssrc.count == MAX_INBOUND_STREAMS) {
    inbound_stream *oldest = LIST_FRONT(&session->streams, inbound_stream, link);
    srtp_remove_stream(session->inbound, oldest->ssrc);
    free_stream(oldest);
  }
  inbound_stream *stream = memory_alloc(sizeof *stream);
  if (!stream) return;
  stream->ssrc = ssrc;
  table_put(&session->streams_by_ssrc, &stream->entry, bytes_of(&stream->ssrc, sizeof ssrc));
  list_append(&session->streams, &stream->link);
}

srtp_verdict srtp_session_unprotect(srtp_session *session, uint8_t *packet, size_t *size,
                                    bool rtcp) {
  int length = (int)*size;
  if (!prepare(&session->inbound, &session->keys, false)) return SRTP_NO_MEMORY;
  srtp_err_status_t status =
      (rtcp ? srtp_unprotect_rtcp : srtp_unprotect)(session->inbound, packet, &length);
  if (status == srtp_err_status_replay_fail || status == srtp_err_status_replay_old) {
    return SRTP_REPLAYED;
  }
  if (status != srtp_err_status_ok) return SRTP_FORGED;
  *size = (size_t)length;
  uint32_t ssrc = 0;
  memcpy(&ssrc, packet + (rtcp ? 4 : 8), sizeof ssrc);
  note_inbound(session, ssrc);
  return SRTP_AUTHENTIC;
}

void srtp_session_forget(srtp_session *session, uint32_t ssrc) {
  uint32_t network_order = 0;
  writer out = writer_of((uint8_t *)&network_order, sizeof network_order);
  write_u32(&out, ssrc);
  if (session->outbound) srtp_remove_stream(session->outbound, network_order);
}
