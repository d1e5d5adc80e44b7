import { MediaClock } from '../media-clock';
import { checkTimestamp, Timeline } from '../timeline';
import { addon } from '../../../native/addon';
import { toDictionary, toInstance } from '../../../platform/arguments';
import { domError } from '../../../platform/errors';
import { defineInterface, internal } from '../../../platform/interface';
import type { PictureInit } from '../../formats/picture';
import { PictureSource, type VideoEncodingOptions } from './picture-source';
import { checkPicture } from '../../formats/picture-checks';

export interface VideoSourceOptions extends VideoEncodingOptions {
  clock?: MediaClock;
}

/** Turns pictures into a track, and encodes them as each connection needs. */
export class VideoSource extends PictureSource {
  readonly #timeline: Timeline;

  constructor(options?: VideoSourceOptions) {
    const { clock = new MediaClock(), ...encoding } = toDictionary(options, 'options');
    const sharedOffset = toInstance(clock, MediaClock, 'clock')[internal];
    super('video source', encoding);
    this.#timeline = new Timeline(sharedOffset);
  }

  /** Copies one picture. It takes the place of one that an encoder or a reader has yet to take. */
  write(picture: PictureInit): void {
    const given = toDictionary(picture, 'picture');
    const { data, ...layout } = checkPicture(given);
    const { timestamp } = given;
    checkTimestamp(timestamp);
    const source = this[internal];
    if (source.ended) throw domError('InvalidStateError', 'The source is closed');

    const now = addon.now();
    const mapped = timestamp === undefined ? undefined : this.#timeline.map(timestamp, now);
    source.input.write(data, layout, mapped?.time ?? now);
    if (mapped) this.#timeline.commit(mapped);
  }
}

defineInterface(VideoSource);
