import { PYTHON_OPTIONS, PYTHON_SECTION } from '@margay/python';
import { defineRatingModule, field } from '@margay/sdk';
import { PyScriptsModule } from './pyscripts-module';
import { MIGRATIONS } from './script-store';

export default defineRatingModule({
  name: 'pyscripts',
  // CloudKitty's clients show this text, so it is part of the API.
  description: 'PyScripts rating module.',
  sdk: '^1.0.0',
  hotConfig: true,
  options: {
    python_section: field.text({
      default: PYTHON_SECTION,
      description: 'The section from which the options that are unset here are taken.',
    }),
    ...PYTHON_OPTIONS,
  },
  optionsFrom: 'python_section',
  migrations: MIGRATIONS,
  create: (options, context) => new PyScriptsModule(options, context),
});
