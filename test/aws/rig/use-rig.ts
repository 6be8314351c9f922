import '../../support/offline.ts';
import { rigEnvironment } from './client.ts';

Object.assign(process.env, await rigEnvironment());
