// Preloaded into each measured process, workers included, to record what it used.
const { appendFileSync, readFileSync, writeFileSync } = require('node:fs');
const { isMainThread } = require('node:worker_threads');

const { BENCH_USAGE_FILE, BENCH_PROFILES } = process.env;

function startProfile() {
  const session = new (require('node:inspector').Session)();
  session.connect();
  for (const command of ['enable', 'start']) session.post(`Profiler.${command}`);
  const file = `${BENCH_PROFILES}/${process.argv[2] ?? 'worker'}-${process.pid}.cpuprofile`;
  process.on('exit', () =>
    session.post('Profiler.stop', (_, { profile }) => writeFileSync(file, JSON.stringify(profile))),
  );
}

if (isMainThread) {
  process.on('exit', () => {
    // Linux starts a child's own maxRSS at the size of its parent.
    const maxRSS = Number(/^VmHWM:\s*(\d+) kB/m.exec(readFileSync('/proc/self/status', 'utf8'))[1]);
    appendFileSync(BENCH_USAGE_FILE, `${JSON.stringify({ ...process.resourceUsage(), maxRSS })}\n`);
  });
  if (BENCH_PROFILES) startProfile();
}
