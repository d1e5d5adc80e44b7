/** The members that exist only while video is encoded or decoded. */
import type { Track } from '../../media/track';
import { addon } from '../../native/addon';
import type { NativeDecoderStats, NativeEncoderStats } from '../../native/video';
import { PictureFeed } from '../../media/video/picture-feed';

/** A source of encoded frames knows only some of these. */
export interface VideoEncoderStats extends Partial<NativeEncoderStats> {
  framesEncoded: number;
  keyFramesEncoded: number;
}

export type VideoDecoderStats = NativeDecoderStats['counters'];

/** What the decoder of a received layer gives to `inbound-rtp`, once one has run. */
export function describeDecoder({ feed }: Track, rid?: string): NativeDecoderStats | undefined {
  return feed.kind === 'video' && !feed.ended ? addon.decoderStats(feed.layer(rid)) : undefined;
}

/** What a source of pictures adds to `media-source`. */
export function describePictures({ feed }: Track) {
  return feed instanceof PictureFeed ? feed.source.stats() : undefined;
}
