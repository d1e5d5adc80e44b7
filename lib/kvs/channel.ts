/** From a channel's name or ARN to its endpoints. */
import { quote } from '../internal';
import { KvsError } from './errors';
import { fieldsOf, listOf, textOf, type Fields } from './json';
import type { Settings } from './options';
import type { Service } from './service';
import { pause } from './waiting';

/** A channel may be described five times a second. */
const POLL_INTERVAL_MS = 500;
const MAX_POLLS = 20;

export interface Channel {
  readonly arn: string;
  readonly wss: URL;
  readonly https: URL;
  /** Only with storage. */
  readonly webrtc?: URL;
}

function ignoring(matches: (error: KvsError) => boolean): (error: KvsError) => Fields {
  return (error) => {
    if (!matches(error)) throw error;
    return {};
  };
}

async function findArn(service: Service, settings: Settings, signal: AbortSignal): Promise<string> {
  const { endpoint, channel, createChannel } = settings;
  let created = false;
  for (let polls = 1; ; polls++) {
    const { ChannelInfo } = await service
      .post(endpoint, 'describeSignalingChannel', channel)
      .catch(ignoring(({ status }) => createChannel && status === 404));
    const info = fieldsOf(ChannelInfo);
    const [arn, status] = [textOf(info.ChannelARN), textOf(info.ChannelStatus)];
    if (arn && (status === 'ACTIVE' || status === 'UPDATING')) return arn;
    if (!arn && !createChannel) {
      throw new KvsError('InvalidResponse', `${endpoint.host} did not describe a channel`);
    }
    if (!arn && !created) {
      created = true;
      // Another client may have created the channel meanwhile.
      await service
        .post(endpoint, 'createSignalingChannel', { ...channel, ChannelType: 'SINGLE_MASTER' })
        .catch(ignoring(({ code }) => code === 'ResourceInUseException'));
    } else if (polls >= MAX_POLLS || !(await pause(POLL_INTERVAL_MS, signal))) {
      throw new KvsError('ChannelNotActive', `The channel is ${quote(status ?? 'missing')}`);
    }
  }
}

async function checkStorage(service: Service, endpoint: URL, ChannelARN: string): Promise<void> {
  const body = await service.post(endpoint, 'describeMediaStorageConfiguration', { ChannelARN });
  if (fieldsOf(body.MediaStorageConfiguration).Status === 'ENABLED') return;
  throw new KvsError('StorageDisabled', 'The channel does not have media storage enabled');
}

export async function findChannel(
  service: Service,
  settings: Settings,
  signal: AbortSignal,
): Promise<Channel> {
  const { endpoint, storage, role } = settings;
  const arn = await findArn(service, settings, signal);
  if (storage) await checkStorage(service, endpoint, arn);
  const { ResourceEndpointList } = await service.post(endpoint, 'getSignalingChannelEndpoint', {
    ChannelARN: arn,
    SingleMasterChannelEndpointConfiguration: {
      Protocols: storage ? ['WSS', 'HTTPS', 'WEBRTC'] : ['WSS', 'HTTPS'],
      Role: role.toUpperCase(),
    },
  });

  const entries = listOf(ResourceEndpointList).map(fieldsOf);
  const find = (protocol: string, scheme: string): URL => {
    const text = textOf(entries.find((entry) => entry.Protocol === protocol)?.ResourceEndpoint);
    const url = text && URL.canParse(text) ? new URL(text) : undefined;
    // Tokens go without TLS only if the user has chosen a control plane without TLS.
    const allowed = [`${scheme}s:`, ...(endpoint.protocol === 'http:' ? [`${scheme}:`] : [])];
    if (url && allowed.includes(url.protocol)) return url;
    throw new KvsError('InvalidEndpoint', `The service gave no ${scheme}s: URL for ${protocol}`);
  };
  return {
    arn,
    wss: find('WSS', 'ws'),
    https: find('HTTPS', 'http'),
    webrtc: storage ? find('WEBRTC', 'http') : undefined,
  };
}
