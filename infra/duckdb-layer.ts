import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { DockerImage, Stack } from 'aws-cdk-lib';
import { Code, type ILayerVersion, LayerVersion } from 'aws-cdk-lib/aws-lambda';
import type { Construct } from 'constructs';
import { FirnlakeError } from '../functions/errors.ts';
import { packageRoot } from '../functions/package-root.ts';

const BINARY_PACKAGE = '@duckdb/node-bindings-linux-x64';
const LAYER_ID = 'FirnlakeDuckDb';

/** The stack's layer with DuckDB's Linux binary, of the version that the bundles were built with. */
export function duckDbLayer(scope: Construct): ILayerVersion {
  const stack = Stack.of(scope);
  const existing = stack.node.tryFindChild(LAYER_ID);
  if (existing instanceof LayerVersion) return existing;
  const version = versionIn(packageRoot, (manifest) => manifest.dependencies['@duckdb/node-bindings']);
  const tryBundle = (layer: string): boolean => {
    const installed = installedBinary(version);
    if (installed) cpSync(installed, join(layer, 'nodejs/node_modules', BINARY_PACKAGE), { recursive: true });
    else fetchBinary(version, join(layer, 'nodejs'));
    return true;
  };
  return new LayerVersion(stack, LAYER_ID, {
    description: `DuckDB ${version}`,
    // The source folder is not read, and the image never runs: the local bundler succeeds or throws.
    code: Code.fromAsset(join(packageRoot, 'sql'), {
      assetHash: `${BINARY_PACKAGE}@${version}`,
      bundling: { image: DockerImage.fromRegistry('scratch'), local: { tryBundle } },
    }),
  });
}

/** Installs the Linux package under `folder`, whichever system this is, with the user's own npm settings. */
export function fetchBinary(version: string, folder: string): void {
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ dependencies: { [BINARY_PACKAGE]: version } }));
  // --force lets npm install a package that is meant for another system. Windows finds npm only through a shell.
  const command = 'npm install --prefix . --force --ignore-scripts --no-package-lock --no-audit --no-fund';
  const { status, stderr } = spawnSync(command, { cwd: folder, shell: true, encoding: 'utf8' });
  if (status !== 0) throw new FirnlakeError(`Lambda needs ${BINARY_PACKAGE}, which npm could not fetch:\n${stderr}`);
}

function installedBinary(version: string): string | undefined {
  try {
    const bindings = createRequire(import.meta.url).resolve('@duckdb/node-bindings');
    const folder = dirname(createRequire(bindings).resolve(`${BINARY_PACKAGE}/package.json`));
    return versionIn(folder, (manifest) => manifest.version) === version ? folder : undefined;
  } catch {
    return undefined;
  }
}

interface PackageManifest {
  readonly version: string;
  readonly dependencies: { readonly '@duckdb/node-bindings': string };
}

function versionIn(folder: string, pick: (manifest: PackageManifest) => string): string {
  return pick(JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')) as PackageManifest);
}
