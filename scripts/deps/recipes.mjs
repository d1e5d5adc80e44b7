// How each library is built, with its own build system and from unchanged source.

/**
 * @typedef {object} Toolchain
 * @property {string} machine what `uname -m` says on the target
 * @property {string} [triplet] when cross-compiling
 * @property {string} cc
 * @property {string} cxx
 * @property {string[]} flags for both compilers
 * @property {string} prefix where the libraries before this one are
 */
/**
 * @typedef {object} Recipe
 * @property {string} [after] the library whose headers it needs
 * @property {string[][]} commands run in the source's folder, with MAKEFLAGS, CC and CXX set
 * @property {Record<string, string>} files what is kept: a file, or a folder's headers, and where to
 */

/** All that neither DTLS-SRTP nor TLS to a TURN server uses. */
const OPENSSL_WITHOUT = `
  apps async atexit autoload-config comp deprecated docs dso engine filenames legacy module shared
  tests thread-pool ui-console
  cmp cms ct dtls1 gost http multiblock nextprotoneg ocsp psk quic rfc3779 srp ssl-trace tls1 tls1_1 ts
  aria bf blake2 camellia cast cmac des dsa ec2m idea md4 ml-dsa ml-kem ocb rc2 rc4 rmd160 scrypt
  seed siphash slh-dsa sm3 sm4 whirlpool`
  .trim()
  .split(/\s+/);

/** Any other machine gets what the library itself detects. @type {Record<string, { openssl: string, vpx: string }>} */
const TARGETS = {
  x86_64: { openssl: 'linux-x86_64', vpx: 'x86_64-linux-gcc' },
  aarch64: { openssl: 'linux-aarch64', vpx: 'arm64-linux-gcc' },
  armv7l: { openssl: 'linux-armv4', vpx: 'armv7-linux-gcc' },
};

/** @param {Toolchain} toolchain @param {string} target @param {string[]} options */
function cmake({ machine, triplet, flags }, target, ...options) {
  const cross = ['-DCMAKE_SYSTEM_NAME=Linux', `-DCMAKE_SYSTEM_PROCESSOR=${machine}`];
  const allFlags = flags.join(' ');
  return [
    [
      ...['cmake', '-B', 'out', '-G', 'Unix Makefiles', ...(triplet ? cross : []), ...options],
      ...[`-DCMAKE_C_FLAGS=${allFlags}`, `-DCMAKE_CXX_FLAGS=${allFlags}`],
    ],
    ['make', '-C', 'out', target],
  ];
}

/** @param {Toolchain} toolchain @param {string[]} options */
function configure({ triplet, flags }, ...options) {
  return [
    ...['./configure', ...(triplet ? [`--host=${triplet}`] : []), ...options],
    ...['--disable-shared', '--disable-maintainer-mode', '--disable-dependency-tracking'],
    `CFLAGS=${flags.join(' ')}`,
  ];
}

/** @type {Record<string, (toolchain: Toolchain) => Recipe>} */
export const RECIPES = {
  openssl: ({ machine, flags }) => ({
    commands: [
      [
        ...['perl', 'Configure', ...(TARGETS[machine] ? [TARGETS[machine].openssl] : [])],
        ...OPENSSL_WITHOUT.map((feature) => `no-${feature}`),
        // For stat64, which native/shipping/old_glibc.c supplies to old systems.
        ...(machine === 'armv7l' ? ['CPPFLAGS=-D_FILE_OFFSET_BITS=64'] : []),
        // Its hot loops are assembly, so -O3 would only make it larger.
        `CFLAGS=${flags.join(' ').replace('-O3', '-O2')}`,
      ],
      ['make', 'build_generated'],
      ['make', 'libcrypto.a', 'libssl.a'],
    ],
    files: { 'libcrypto.a': 'lib', 'libssl.a': 'lib', 'include/openssl': 'include/openssl' },
  }),

  libsrtp2: (toolchain) => ({
    after: 'openssl',
    commands: cmake(
      toolchain,
      'srtp2',
      ...['-DENABLE_OPENSSL=ON', `-DOPENSSL_ROOT_DIR=${toolchain.prefix}`],
      ...['-DOPENSSL_USE_STATIC_LIBS=ON', '-DLIBSRTP_TEST_APPS=OFF', '-DENABLE_WARNINGS=OFF'],
      '-DENABLE_WARNINGS_AS_ERRORS=OFF',
    ),
    files: { 'out/libsrtp2.a': 'lib', 'include/srtp.h': 'include/srtp2' },
  }),

  opus: (toolchain) => ({
    commands: [configure(toolchain, '--enable-float-approx'), ['make', 'libopus.la']],
    files: { '.libs/libopus.a': 'lib', include: 'include/opus' },
  }),

  speexdsp: (toolchain) => ({
    commands: [configure(toolchain), ['make', '-C', 'libspeexdsp', 'libspeexdsp.la']],
    files: { 'libspeexdsp/.libs/libspeexdsp.a': 'lib', 'include/speex': 'include/speex' },
  }),

  libvpx: ({ machine, flags }) => ({
    commands: [
      [
        ...['./configure', ...(TARGETS[machine] ? [`--target=${TARGETS[machine].vpx}`] : [])],
        ...['examples', 'tools', 'docs', 'unit-tests', 'webm-io', 'libyuv'].map(
          (part) => `--disable-${part}`,
        ),
        // With high bit depths, the decoder tells 10-bit video from corrupt video.
        ...['--enable-pic', '--enable-realtime-only', '--enable-vp9-highbitdepth'],
        '--enable-runtime-cpu-detect',
        `--extra-cflags=${flags.join(' ')}`,
      ],
      ['make', 'HAVE_GNU_STRIP=no'],
    ],
    files: { 'libvpx.a': 'lib', vpx: 'include/vpx' },
  }),

  libyuv: (toolchain) => ({
    commands: cmake(
      toolchain,
      'yuv',
      ...['-DCMAKE_DISABLE_FIND_PACKAGE_JPEG=ON', '-DCMAKE_POLICY_VERSION_MINIMUM=3.5'],
    ),
    files: {
      'out/libyuv.a': 'lib',
      'include/libyuv.h': 'include',
      'include/libyuv': 'include/libyuv',
    },
  }),

  // Only its headers: the library is the system's, and is loaded at run time.
  openh264: () => ({ commands: [], files: { 'codec/api/wels': 'include/wels' } }),
};
