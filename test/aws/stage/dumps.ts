import { gzipSync } from 'node:zlib';
import { writeScratchFile } from '../../support/files.ts';

const MAINLAND = Array.from({ length: 95 }, (_, index) => String(index + 1).padStart(2, '0'));
const OVERSEAS = ['971', '972', '973', '974', '975', '976', '977', '978', '984', '986', '987', '988'];

export const DEPARTMENTS = [...MAINLAND.filter((code) => code !== '20'), '2A', '2B', ...OVERSEAS];

/**
 * A dump with ten addresses in every department. From one edition to the next, each department loses its lowest
 * number, gains a higher one, and has number 10 moved (until edition 9).
 */
export function nationalDump(edition, { departments = DEPARTMENTS, extraLine } = {}) {
  const rows = departments.flatMap((department) =>
    Array.from({ length: 10 }, (_, index) => {
      const [commune, number] = [`${department}501`.slice(0, 5), edition + index + 1];
      const key = `${commune}_0001_${String(number).padStart(5, '0')}`;
      return `${key};${commune};Commune ${department};Rue de l'Église;${number};2.${number === 10 ? edition : 0}5;46.5`;
    }),
  );
  const lines = ['cle_interop;commune_insee;commune_nom;voie_nom;numero;long;lat', ...rows, extraLine ?? []].flat();
  return writeScratchFile('adresses-france.csv.gz', gzipSync(`${lines.join('\n')}\n`));
}
