// Importing this stops a program that was started on the machine's real network.
import { inPrivateNetwork, refuseToRun } from './runner/private-network.mjs';

if (!inPrivateNetwork()) refuseToRun('This sends WebRTC traffic');
