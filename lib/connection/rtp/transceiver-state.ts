import type { MediaKind } from '../../codecs/table';
import type { Direction } from '../../sdp/direction';
import type { Format } from '../../sdp/model';
import type { Transport } from '../transport/transport';
import type { NegotiatedParameters } from './negotiated-parameters';

/** What a sender and a receiver can see of their transceiver. */
export interface TransceiverState {
  readonly kind: MediaKind;
  readonly transport: Transport | undefined;
  readonly negotiated: NegotiatedParameters | undefined;
  readonly preferredFormats: Format[];
  readonly currentDirection: Direction | null;
  readonly firedDirection: Direction | null;
  readonly stopping: boolean;
  checkNotStopping(): void;
}
