const MS_FROM_1900_TO_1970 = 2_208_988_800_000;

/** A native timestamp on the sender's NTP clock, once a sender report has tied the two together. */
export function playoutTimestamp(
  timestamp?: number,
  remoteClockOffset?: number,
): number | undefined {
  if (timestamp === undefined || remoteClockOffset === undefined) return undefined;
  return (timestamp + remoteClockOffset) / 1000 + MS_FROM_1900_TO_1970;
}
