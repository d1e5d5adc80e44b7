import type { PcmFormat, PcmSourceSettings } from '../../../native/audio';
import { checkOpus, checkPcmFormat, samplesIn } from '../../formats/pcm-checks';
import type { MediaStreamTrack } from '../../tracks/media-stream-track';
import { Track } from '../../tracks/track';
import { DEFAULT_BUFFER_MS } from './audio-source';
import { PcmTrackSource } from './pcm-track-source';

function settingsFor(format: PcmFormat): PcmSourceSettings {
  const bufferSamples = samplesIn(DEFAULT_BUFFER_MS, format);
  return { ...format, bufferSamples, overflow: 'drop-oldest', opus: checkOpus(format.channels) };
}

/** Unlike an AudioSource, it takes another format with any write, and a write never waits. */
export class VariablePcmSource {
  #settings = settingsFor(checkPcmFormat({}));
  readonly #source = new PcmTrackSource('audio source', this, this.#settings);

  createTrack(): MediaStreamTrack {
    return new Track(this.#source).api;
  }

  write(bytes: Uint8Array, format: PcmFormat): void {
    const last = this.#settings;
    if (
      format.sampleRate !== last.sampleRate ||
      format.channels !== last.channels ||
      format.format !== last.format
    ) {
      const settings = settingsFor(format);
      this.#source.input.configure(settings);
      this.#settings = settings;
    }
    this.#source.input.write(bytes);
  }
}
