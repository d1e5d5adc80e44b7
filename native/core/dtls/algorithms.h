// The OpenSSL library context that DTLS and its certificates use.
//
// To read a peer's certificate, OpenSSL 3.0 walks every algorithm that it knows, several times
// over, which takes longer than the handshake's arithmetic. This context knows only those that
// WebRTC uses. They are the default provider's own implementations.
#pragma once

#include <openssl/types.h>

// One for the process, never freed. NULL without memory.
OSSL_LIB_CTX *dtls_algorithms(void);
