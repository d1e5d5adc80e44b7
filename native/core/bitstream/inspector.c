// Section numbers are those of ITU-T H.264.
#include "weir_bitstream.h"

#include "base/memory.h"
#include "bitstream/codecs.h"
#include "bitstream/h264.h"
#include "bitstream/nal.h"

enum { NAL_SUBSET_SPS = 15 };
enum { SEQUENCE_SETS = H264_MAX_SPS_ID + 1, PICTURE_SETS = 256, MAX_REFERENCES = 32, MAX_QP = 51 };
enum slice_type { P_TYPE, B_TYPE, I_TYPE, TYPE_COUNT = 5 };

typedef struct picture_set {
  bool usable, cabac, states_bottom_field, states_redundancy, weights_p, weights_b;
  uint8_t sequence_set, references[2];
  int qp;
} picture_set;

struct weir_inspector {
  weir_codec codec;
  weir_size_check *size_is_allowed;
  h264_sps sequence_sets[SEQUENCE_SETS];
  picture_set picture_sets[PICTURE_SETS];
};

weir_inspector *weir_inspector_create(weir_codec codec, weir_size_check *size_is_allowed) {
  weir_inspector *inspector = memory_alloc(sizeof *inspector);
  if (!inspector) return NULL;
  inspector->codec = codec;
  inspector->size_is_allowed = size_is_allowed;
  return inspector;
}

void weir_inspector_destroy(weir_inspector *inspector) {
  memory_free(inspector);
}

static int read_signed(bit_reader *bits) {
  int code = (int)read_golomb(bits, UINT16_MAX);
  return code & 1 ? (code + 1) / 2 : -code / 2;
}

static weir_verdict read_sequence_set(weir_inspector *self, bit_reader *bits) {
  h264_sps set = {0};
  if (!h264_read_sps(bits, &set)) return WEIR_FRAME_MALFORMED;
  if (!self->size_is_allowed(set.coded_width, set.coded_height)) return WEIR_FRAME_OVERSIZED;
  if (set.interlaced || set.chroma_format > CHROMA_420 || set.format.bit_depth > 8) {
    return WEIR_FRAME_UNSUPPORTED;
  }
  self->sequence_sets[set.id] = set;
  return WEIR_FRAME_FIT;
}

// §7.3.2.2
static void read_picture_set(weir_inspector *self, bit_reader *bits) {
  picture_set *set = &self->picture_sets[read_golomb(bits, PICTURE_SETS - 1)];
  set->sequence_set = (uint8_t)read_golomb(bits, SEQUENCE_SETS - 1);
  set->cabac = read_flag(bits);
  set->states_bottom_field = read_flag(bits);
  read_golomb(bits, 0);  // rtp_payload groups, which real streams do not have
  for (size_t list = 0; list < 2; list++) {
    set->references[list] = (uint8_t)(read_golomb(bits, MAX_REFERENCES - 1) + 1);
  }
  set->weights_p = read_flag(bits);
  set->weights_b = read_bits(bits, 2) == 1;
  set->qp = 26 + read_signed(bits);
  skip_golombs(bits, 2);  // pic_init_qs_minus26, chroma_qp_index_offset
  read_bits(bits, 2);     // deblocking_filter_control_present_flag, constrained_intra_pred_flag
  set->states_redundancy = read_flag(bits);
  set->usable = !bits->in.failed;
}

// §7.3.3.1
static void skip_list_changes(bit_reader *bits) {
  const uint32_t end = 3;
  if (!read_flag(bits)) return;
  while (read_golomb(bits, end) != end && !bits->in.failed) skip_golombs(bits, 1);
}

// §7.3.3.2
static void skip_weights(bit_reader *bits, unsigned references, bool chroma) {
  skip_golombs(bits, chroma ? 2 : 1);
  for (; references > 0; references--) {
    if (read_flag(bits)) skip_golombs(bits, 2);
    if (chroma && read_flag(bits)) skip_golombs(bits, 4);
  }
}

// §7.3.3.3
static void skip_marking(bit_reader *bits, bool idr) {
  static const uint8_t operands[] = {0, 1, 1, 2, 1, 0, 1};
  bool listed = read_flag(bits);
  if (idr) read_flag(bits);
  for (uint32_t operation = !idr && listed; operation != 0 && !bits->in.failed;) {
    operation = read_golomb(bits, COUNT_OF(operands) - 1);
    skip_golombs(bits, operands[operation]);
  }
}

static void skip_prediction(bit_reader *bits, const picture_set *set, unsigned type, bool chroma) {
  unsigned lists = type == B_TYPE ? 2 : 1;
  if (type == B_TYPE) read_flag(bits);  // direct_spatial_mv_pred_flag
  bool overridden = read_flag(bits);
  unsigned references = 0;
  for (unsigned list = 0; list < lists; list++) {
    references += overridden ? read_golomb(bits, MAX_REFERENCES - 1) + 1 : set->references[list];
  }
  for (unsigned list = 0; list < lists; list++) skip_list_changes(bits);
  if (type == B_TYPE ? set->weights_b : set->weights_p) skip_weights(bits, references, chroma);
}

// §7.3.3
static int read_slice_qp(const weir_inspector *self, bit_reader *bits, bool idr, bool reference) {
  skip_golombs(bits, 1);  // first_mb_in_slice
  unsigned type = read_golomb(bits, 2 * TYPE_COUNT - 1) % TYPE_COUNT;
  const picture_set *set = &self->picture_sets[read_golomb(bits, PICTURE_SETS - 1)];
  const h264_sps *sequence = &self->sequence_sets[set->sequence_set];
  if (type > I_TYPE || !set->usable || sequence->coded_width == 0) return -1;

  read_bits(bits, sequence->frame_number_bits);
  if (idr) skip_golombs(bits, 1);  // idr_pic_id
  if (sequence->order_type == 0) {
    read_bits(bits, sequence->order_count_bits);
    skip_golombs(bits, set->states_bottom_field);
  } else if (sequence->order_type == 1 && !sequence->order_deltas_zero) {
    skip_golombs(bits, 1U + set->states_bottom_field);
  }
  skip_golombs(bits, set->states_redundancy);
  if (type != I_TYPE) skip_prediction(bits, set, type, sequence->chroma_format != 0);
  if (reference) skip_marking(bits, idr);
  skip_golombs(bits, set->cabac && type != I_TYPE);  // cabac_init_idc
  int qp = set->qp + read_signed(bits);
  return bits->in.failed || qp < 0 || qp > MAX_QP ? -1 : qp;
}

static weir_verdict read_h264(weir_inspector *self, weir_bytes frame, int *qp) {
  weir_verdict verdict = WEIR_FRAME_FIT;
  weir_bytes unit;
  nal_reader units = nal_reader_annex_b(frame);
  while (verdict == WEIR_FRAME_FIT && nal_next(&units, &unit)) {
    bit_reader bits = bits_of_nal_unit(unit);
    bool reference = read_bits(&bits, 3) != 0;
    unsigned type = read_bits(&bits, 5);
    if (type == NAL_SPS) verdict = read_sequence_set(self, &bits);
    if (type == NAL_SUBSET_SPS) verdict = WEIR_FRAME_UNSUPPORTED;
    if (type == NAL_PPS) read_picture_set(self, &bits);
    if (type == NAL_SLICE || type == NAL_IDR) {
      *qp = read_slice_qp(self, &bits, type == NAL_IDR, reference);
    }
  }
  return verdict;
}

weir_verdict weir_inspector_read(weir_inspector *inspector, weir_bytes frame, int *qp) {
  *qp = -1;
  if (inspector->codec == WEIR_CODEC_H264) return read_h264(inspector, frame, qp);
  uint32_t width = 0;
  uint32_t height = 0;
  vpx_read_largest_size(inspector->codec, frame, &width, &height);
  return inspector->size_is_allowed(width, height) ? WEIR_FRAME_FIT : WEIR_FRAME_OVERSIZED;
}
