// Lets `npm start` and `npm test` work in a fresh clone. Plain JavaScript, since nothing is installed yet.
import { execSync } from 'node:child_process';
import { existsSync } from 'node:fs';

// `npm ci` ends by building.
execSync(existsSync('node_modules/.package-lock.json') ? 'npm run --silent build' : 'npm ci', { stdio: [0, 2, 2] });
