// A preload that notes how much memory its process had resident at most. On Linux, maxRSS would count the parent's too.
const fs = require('node:fs');

process.on('exit', () => {
  const status = fs.existsSync('/proc/self/status') ? fs.readFileSync('/proc/self/status', 'utf8') : '';
  const kilobytes = /^VmHWM:\s*(\d+)/m.exec(status)?.[1] ?? process.resourceUsage().maxRSS;
  fs.appendFileSync(`${process.env.TEST_SCRATCH}/peaks`, `${process.argv[2]} ${kilobytes}\n`);
});
