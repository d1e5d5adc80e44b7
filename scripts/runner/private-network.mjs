import { networkInterfaces } from 'node:os';

const PRIVATE_INTERFACES = ['lo', 'lan0', 'lan1'];

/** Whether this process is in the network that scripts/isolated makes. */
export function inPrivateNetwork() {
  const names = Object.keys(networkInterfaces());
  return names.includes('lan0') && names.every((name) => PRIVATE_INTERFACES.includes(name));
}

/** @param {string} reason @returns {never} */
export function refuseToRun(reason) {
  console.error(`${reason}: put scripts/isolated in front of the command.`);
  process.exit(2);
}
