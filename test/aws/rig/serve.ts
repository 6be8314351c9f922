import { rigEnvironment } from './client.ts';
import { startRig } from './rig.ts';

const rig = await startRig();
for (const [name, value] of Object.entries(await rigEnvironment(rig.url))) console.log(`export ${name}=${value}`);
console.error('The rig is running. Paste these lines into another shell; Ctrl-C stops it and forgets its data.');
