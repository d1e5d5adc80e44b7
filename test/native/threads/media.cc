// For TSan: the media layer on the real codec pools and I/O threads, wired as in the addon. Each
// thread stands for a Node environment, which writes, reads, pauses and closes at random.
#include <algorithm>
#include <random>
#include <thread>

#include "codec_pool.h"
#include "core_track.h"
#include "media/fixtures.h"

namespace weir::test {
namespace {

constexpr int kThreads = 3, kRoundsEach = 12;

io_loop *loop;

class Environment {
 public:
  explicit Environment(unsigned seed) : random_(seed) {
    speaker_->Configure(AudioSettings(20, SEND_DROP_OLDEST), io_now());
    voice_->EncodeOnDemand(speaker_, kAudioCodecs);
    source_->Open();
    pattern_->Open();
    camera_->EncodeOnDemand(encoder_, 1U << WEIR_CODEC_VP8);
    encoder_->Open(io_now());
    for (const auto &reader : readers_) reader->SetPaused(false, io_now());
    for (const auto &slot : slots_) slot->SetPaused(false, io_now());
  }

  // Until every reader has had something, so that every job has run beside this thread.
  void Play() {
    while (std::count(reads_.begin(), reads_.end(), 0) > 0) Step();
    for (int i = 0; i < 100; i++) {
      Disturb();
      Step();
    }
  }

  // In any order, as the garbage collector would, with the rest still in use.
  void Close() {
    std::vector<std::function<void()>> closers{
        [this] { speaker_->Close(); }, [this] { source_->Close(); }, [this] { pattern_->Close(); },
        [this] { encoder_->Close(io_now()); }};
    for (const auto &track : {voice_, file_, camera_})
      closers.emplace_back([=] { track->Close(); });
    for (const auto &reader : readers_) closers.emplace_back([=] { reader->Close(); });
    for (const auto &slot : slots_) closers.emplace_back([=] { slot->Close(); });
    std::shuffle(closers.begin(), closers.end(), random_);
    for (const auto &close : closers) {
      close();
      Step();
    }
  }

 private:
  static std::shared_ptr<CoreTrack> OpenTrack(bool video) {
    auto track = MakeShared<CoreTrack>(loop);
    track->Open(video, 0);
    return track;
  }

  std::shared_ptr<FrameReader> NewReader(const std::shared_ptr<CoreTrack> &track,
                                         const std::shared_ptr<PcmProducer> &producer = nullptr) {
    std::optional<FrameReader::Pcm> pcm;
    if (producer) pcm = {producer, kMono, kTickSamples};
    return MakeShared<FrameReader>(track, events_, kRoomy, pcm);
  }

  std::shared_ptr<PictureSlot> NewSlot(const std::shared_ptr<PictureProducer> &producer) {
    return MakeShared<PictureSlot>(video_, producer, events_,
                                   PictureSlot::Settings{VIDEO_RGBA, {16, 0}, true, 0});
  }

  void Step() {
    speaker_->Write(BytesOf(tone_), io_now());
    auto shade = static_cast<uint8_t>(random_() % 20 == 0 ? kCorruptShade : 1);
    source_->Publish(GreyPicture(shade, {32, 32}, io_now(), VIDEO_RGB), io_now());
    for (size_t i = 0; i < readers_.size(); i++) {
      for (FramePtr &frame : ReadAll(*readers_[i], io_now())) {
        reads_[i]++;
        if (i > 0) continue;
        Post(loop, [file = file_, packet = std::move(frame)] { file->WriteFrame(packet.get()); });
      }
    }
    for (size_t i = 0; i < slots_.size(); i++) {
      slots_[i]->TakeProblem();
      std::optional<PictureSlot::Output> picture = slots_[i]->Read(io_now());
      if (!picture) continue;
      const uint8_t *pixels = picture->pixels.data;
      CHECK(std::equal(pixels + 1, pixels + picture->pixels.size, pixels));  // not torn
      reads_[readers_.size() + i]++;
    }
    CHECK(decoder_->GetStats().frames <= encoder_->GetStats(io_now()).frames);
    CHECK(playout_->GetStats().played.meter.level <= 1 && speaker_->GetStats().meter.level <= 1);
    CHECK(source_->GetStats(io_now()).frames > 0);
    std::this_thread::sleep_for(std::chrono::microseconds(random_() % 2000));
  }

  void Disturb() {
    bool paused = random_() % 3 == 0;
    switch (random_() % 8) {
      case 0:
        return readers_[random_() % readers_.size()]->SetPaused(paused, io_now());
      case 1:
        return slots_[random_() % slots_.size()]->SetPaused(paused, io_now());
      case 2:
        return static_cast<void>(speaker_->Clear());
      case 3:
        return speaker_->SetWatermark(kTickSamples, io_now());
      case 4:
        return playout_->SetTargetDelay(paused ? 0 : 100 * WEIR_MS);
      case 5:
        if (paused) speaker_->Configure(AudioSettings(10, SEND_WAIT), io_now());
        return;
      default:
        return camera_->RequestKeyFrame();
    }
  }

  std::minstd_rand random_;
  Host &host_ = CodecPool::Get();
  const video_library &video_ = fake_video.library;
  const std::vector<int16_t> tone_ = Tone(1);
  const std::shared_ptr<Events> events_ = MakeShared<Events>();

  // speaker > voice > first reader > file > playout, and source > encoder > camera > decoder
  const std::shared_ptr<CoreTrack> voice_ = OpenTrack(false), file_ = OpenTrack(false),
                                   camera_ = OpenTrack(true);
  const std::shared_ptr<AudioSource> speaker_ = MakeShared<AudioSource>(host_, voice_, events_);
  const std::shared_ptr<Playout> playout_ = MakeShared<Playout>(host_, file_);
  const std::shared_ptr<VideoSource> source_ =
      MakeShared<VideoSource>(host_, video_, std::nullopt, io_now());
  const std::shared_ptr<VideoSource> pattern_ =
      MakeShared<VideoSource>(host_, video_, VideoSource::Pattern{{32, 32}, 240}, io_now());
  const std::shared_ptr<VideoEncoder> encoder_ =
      MakeShared<VideoEncoder>(host_, video_, source_, camera_, events_, EncoderSettings());
  const std::shared_ptr<VideoDecoder> decoder_ = MakeShared<VideoDecoder>(host_, video_, camera_);
  const std::array<std::shared_ptr<FrameReader>, 5> readers_{
      NewReader(voice_), NewReader(voice_, speaker_), NewReader(file_, playout_),
      NewReader(file_, playout_), NewReader(camera_)};
  const std::array<std::shared_ptr<PictureSlot>, 4> slots_{NewSlot(source_), NewSlot(pattern_),
                                                           NewSlot(decoder_), NewSlot(decoder_)};
  std::array<int, 9> reads_{};
};

}  // namespace

TEST(media_is_written_read_paused_and_closed_from_several_threads) {
  weir_callbacks callbacks{};
  CoreTrack::AddCallbacks(callbacks);
  loop = io_loop_start(&callbacks, [] {});
  CHECK(loop && CodecPool::Get().Start(Pool::kAudio, loop));
  CHECK(CodecPool::Get().Start(Pool::kVideo, loop));
  fake_video.while_coding = [] { std::this_thread::sleep_for(std::chrono::milliseconds(2)); };

  std::vector<std::thread> threads;
  threads.reserve(kThreads);
  for (int thread = 0; thread < kThreads; thread++) {
    threads.emplace_back([thread] {
      for (int round = 0; round < kRoundsEach; round++) {
        Environment environment(static_cast<unsigned>(1 + thread * kRoundsEach + round));
        environment.Play();
        environment.Close();
      }
    });
  }
  for (std::thread &thread : threads) thread.join();
  Call(loop, [] {});
  CHECK_EQUAL(fake_video.encoders + fake_video.decoders, 0);
}

}  // namespace weir::test
