/** An agent in the user's login session, where the keychain is open. */
import { homedir, userInfo } from 'node:os';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { escapeUTF8 } from 'entities/escape';
import { publish, removeFile } from '../files/publish.ts';
import { readText } from '../files/read.ts';
import { control, fill, type Scheduler } from './scheduler.ts';

const [MOST_TRIES, PAUSE_MS] = [100, 250];

export const launchd: Scheduler = {
  program: 'launchctl',
  quote: (word) => `<string>${escapeUTF8(word)}</string>`,
  render(job) {
    const { quote } = launchd;
    const text = fill('dispatch.plist', job, {
      ...{ name: job.name, command: job.command.map(quote).join('\n    '), seconds: String(job.minutes * 60) },
      ...{ home: quote(job.home), path: quote(job.path.join(':')), log: quote(job.log) },
    });
    return [{ path: pathOf(job.name), text }];
  },
  async read(name) {
    const text = readText(pathOf(name));
    return text === undefined ? [] : [{ path: pathOf(name), text }];
  },
  isActive: async (name) => !(await control('launchctl', ['print', `${domain()}/${name}`])).error,
  async install(name, files) {
    const wasLoaded = !(await control('launchctl', ['bootout', `${domain()}/${name}`])).error;
    for (const { path, text } of files) publish(path, text, 0o644);
    // 'bootout' returns before launchd has let go of the label, and until then 'bootstrap' fails.
    for (let tries = wasLoaded ? MOST_TRIES : 1; ; await pause(PAUSE_MS)) {
      const { error } = await control('launchctl', ['bootstrap', domain(), pathOf(name)]);
      if (!error) return;
      if (--tries === 0) throw error;
    }
  },
  async uninstall(name) {
    await control('launchctl', ['bootout', `${domain()}/${name}`]);
    removeFile(pathOf(name));
  },
};

function domain(): string {
  return `gui/${userInfo().uid}`;
}

function pathOf(name: string): string {
  return join(homedir(), 'Library', 'LaunchAgents', `${name}.plist`);
}
