import { Feed } from '../feed';
import { addon } from '../../native/addon';
import type { NativePcmSource, PcmSourceSettings } from '../../native/audio';

/** The feed of a source that takes PCM. It has no formats, as it makes whichever a peer prefers. */
export class PcmFeed extends Feed {
  readonly source: NativePcmSource;

  constructor(label: string, owner: object, settings: PcmSourceSettings) {
    super('audio', label, addon.now());
    this.owner = owner;
    this.source = this.openOnNative((native) => new addon.PcmSource(native, settings));
  }

  override end(): void {
    this.source.close();
    super.end();
  }
}
