import { TrackSource } from '../../tracks/track-source';
import { addon } from '../../../native/addon';
import type { NativePcmSource, PcmSourceSettings } from '../../../native/audio';

/** Behind the tracks of PCM sources. It lists no formats, since it encodes what a peer prefers. */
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
