import { TrackSource } from '../../tracks/track-source';
import { addon } from '../../../native/addon';
import type { NativePcmSource, PcmSourceSettings } from '../../../native/audio';

/** The source of a source that takes PCM. It has no formats, as it makes whichever a peer prefers. */
export class PcmTrackSource extends TrackSource {
  override readonly encodes = true;
  readonly input: NativePcmSource;

  constructor(label: string, owner: object, settings: PcmSourceSettings) {
    super('audio', label, addon.now());
    this.owner = owner;
    this.input = this.openOnNative((native) => new addon.PcmSource(native, settings));
  }

  override end(): void {
    this.input.close();
    super.end();
  }
}
