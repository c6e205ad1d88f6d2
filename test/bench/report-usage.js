// Preloaded into each measured process, workers included, to record what it used.
const { appendFileSync, readFileSync } = require('node:fs');

process.on('exit', () => {
  // Linux starts a child's own maxRSS at the size of its parent.
  const maxRSS = Number(/^VmHWM:\s*(\d+) kB/m.exec(readFileSync('/proc/self/status', 'utf8'))[1]);
  appendFileSync(process.env.BENCH_USAGE_FILE, `${JSON.stringify({ ...process.resourceUsage(), maxRSS })}\n`);
});
