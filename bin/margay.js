#!/usr/bin/env node
require('@margay/cli').main(process.argv);
