// An OpenH264 that loads, and then has no memory for an encoder or a decoder.
void WelsGetCodecVersionEx(unsigned version[4]) {
  version[0] = 2;
  version[1] = 3;
}

int WelsCreateSVCEncoder(void **encoder) {
  *encoder = 0;
  return 1;
}

long WelsCreateDecoder(void **decoder) {
  *decoder = 0;
  return 1;
}

void WelsDestroySVCEncoder(void *encoder) {
  (void)encoder;
}

void WelsDestroyDecoder(void *decoder) {
  (void)decoder;
}
