/** The members that exist only while video is encoded or decoded. */
import { PictureTrackSource } from '../../media/sources/video/picture-track-source';
import type { Track } from '../../media/tracks/track';
import { addon } from '../../native/addon';
import type { NativeDecoderStats } from '../../native/video';

/** What the decoder of a received layer gives to `inbound-rtp`, once one has run. */
export function describeDecoder({ source }: Track, rid?: string): NativeDecoderStats | undefined {
  return source.kind === 'video' && !source.ended
    ? addon.decoderStats(source.layer(rid))
    : undefined;
}

/** What a source of pictures adds to `media-source`. */
export function describePictures({ source }: Track) {
  return source instanceof PictureTrackSource ? source.input.stats() : undefined;
}
