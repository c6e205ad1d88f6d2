import { join } from 'node:path';
import { scratchFolders } from '../../../../test/support/scratch';
import { chooseConfig } from './choose-config';

const scratch = scratchFolders();
const CONF = { 'margay.conf': '[DEFAULT]' };

function choose(folder: string, env = {}, flags = {}) {
  return chooseConfig(
    { configFiles: [], configDirs: [], env: { HOME: scratch(), ...env }, ...flags },
    folder,
  );
}

it('reads and names margay.conf in the working folder, if there is nothing else', () => {
  const folder = scratch(CONF);
  const file = join(folder, 'margay.conf');
  expect(choose(folder)).toEqual({ configFiles: [file], remark: `using ${file}` });
  expect(choose(scratch({ 'margay.conf': '' }))).toEqual({ configFiles: [] });
  expect(choose(scratch())).toEqual({ configFiles: [] });
});

it.each(['.margay/margay.conf', 'cloudkitty.conf', 'margay.conf.d/a.conf'])(
  'leaves ~/%s in force, and says so',
  (name) => {
    const HOME = scratch({ [name]: '[DEFAULT]' });
    const rival = join(HOME, name.replace('/a.conf', ''));
    expect(choose(scratch(CONF), { HOME })).toEqual({
      configFiles: [],
      remark: expect.stringContaining(`not read, because the configuration comes from ${rival}.`),
    });
  },
);

it('leaves a site that is configured by its environment or its flags as it is', () => {
  const folder = scratch(CONF);
  expect(choose(folder, { OS_COLLECT__COLLECTOR: 'file' })).toEqual({
    configFiles: [],
    remark: expect.stringContaining('OS_COLLECT__COLLECTOR'),
  });
  expect(choose(folder, {}, { configDirs: ['/a'] })).toEqual({ configFiles: [] });
  expect(choose(folder, { MARGAY_CONFIG: '/b' }, { configFiles: ['/a'] })).toEqual({ configFiles: ['/a'] });
});

it('puts MARGAY_CONFIG before the usual places, and warns only if it names another file', () => {
  const [folder, HOME] = [scratch(CONF), scratch(CONF)];
  expect(choose(folder, { HOME, MARGAY_CONFIG: './margay.conf' })).toEqual({
    configFiles: [join(folder, 'margay.conf')],
  });
  expect(choose(folder, { HOME, MARGAY_CONFIG: '/b' })).toEqual({
    configFiles: ['/b'],
    remark: expect.stringContaining('comes from /b.'),
  });
  expect(choose(HOME, { HOME })).toEqual({ configFiles: [] });
});
