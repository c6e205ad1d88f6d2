// Preloaded into each measured process, workers included, to record what it used.
const { appendFileSync } = require('node:fs');

process.on('exit', () =>
  appendFileSync(process.env.BENCH_USAGE_FILE, `${JSON.stringify(process.resourceUsage())}\n`),
);
