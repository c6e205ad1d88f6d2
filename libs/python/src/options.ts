import { field, type Values } from '@margay/sdk';

/** The section that configures Python for scripts and expressions alike. */
export const PYTHON_SECTION = 'python';

export const PYTHON_OPTIONS = {
  interpreter: field.text({
    default: 'python3',
    description:
      'CPython 3.8 or newer: a command on the PATH, or a path such as that of a virtual environment.',
  }),
  time_limit: field.integer({
    default: 60,
    min: 1,
    max: 86_400,
    description: 'Seconds that Python may spend on one period of one scope.',
  }),
  memory_limit: field.integer({
    default: 2048,
    min: 0,
    max: 1_048_576,
    description: 'MiB that one Python process may allocate; 0 for no limit.',
  }),
  environment: field.dictionary({
    default: {},
    secret: true,
    description: 'Environment variables for Python, as NAME:value,NAME:value. Only TZ is inherited.',
  }),
  oslo_config_files: field.list(field.path(), {
    default: [],
    description:
      'Files to load into oslo_config.cfg.CONF, such as cloudkitty.conf, for scripts that read it. The interpreter must have oslo.config.',
  }),
};

export type PythonOptions = Values<typeof PYTHON_OPTIONS>;
