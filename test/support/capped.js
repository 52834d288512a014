import { truncateSync } from 'node:fs';
import * as assert from 'uvu/assert';
import { BIN, TestProject } from './project.js';

export const MB = 1 << 20;
export const times = (count, make) => Array.from({ length: count }, (_, at) => make(at)).join('');

/** Every call of dispatch has 256 MB of heap and 10 seconds of CPU, and is killed if it needs more. */
export class Capped extends TestProject {
  constructor(options) {
    super({ git: false, ...options });
  }
  run(args, options) {
    const capped = ['-c', 'ulimit -t 10; exec "$@"', 'sh', process.execPath, '--max-old-space-size=256', BIN];
    const result = this.exec('sh', [...capped, ...args], options);
    assert.type(result.code, 'number', `dispatch ${args[0]} was killed: ${result.code}`);
    return result;
  }
  /** A file that takes no room on the disk. */
  hole(path, size) {
    this.write(path, '');
    truncateSync(this.path(path), size);
  }
}
