import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Config, Errors, flush, handle, run, settings, type Interfaces } from '@oclif/core';
import { printable } from '../lib/platform/text/printable';
import { packageRoot } from '../local/paths';
import { didYouMean } from './did-you-mean';

/**
 * package.json describes the aio plugin, whose commands are under a topic. The standalone program has no such topic.
 */
const STANDALONE: Interfaces.OclifConfiguration = {
  bin: 'aem-identity',
  commands: './commands',
  // oclif's plugin-not-found is not used, because it offers to run the guessed command, and exits with 127.
  plugins: ['@oclif/plugin-autocomplete', '@oclif/plugin-help', '@oclif/plugin-version'],
  additionalHelpFlags: ['-h'],
  additionalVersionFlags: ['-v'],
  topicSeparator: ' ',
  topics: { sandbox: { description: 'Run Apache Sling and Oak on this machine, to try a migration there.' } },
};

/** Runs the `aem-identity` program. */
export async function main(argv: string[]): Promise<void> {
  const config = await loadConfig();
  // oclif's plugin has no description for this command.
  config.findCommand('version', { must: true }).description = 'Show the version of aem-identity.';
  try {
    await run(argv, config);
    await flush();
  } catch (error) {
    const unknown = error instanceof Errors.CLIError && /^command (.*) not found\.?$/is.exec(error.message)?.[1];
    if (!unknown) return handle(error as Error);
    console.error(printable(describeUnknownCommand(unknown, config)));
    process.exitCode = 2;
  }
}

/** The build calls this. Without the manifest, oclif loads every command each time that it runs one. */
export async function writeManifest(): Promise<void> {
  const { plugins, name } = await loadConfig();
  const { manifest } = plugins.get(name) as Interfaces.Plugin & { manifest: Interfaces.Manifest };
  writeFileSync(join(__dirname, 'oclif.manifest.json'), JSON.stringify(manifest));
}

function loadConfig(): Promise<Config> {
  // Always the built commands, whatever NODE_ENV says.
  settings.enableAutoTranspile = false;
  const pjson = JSON.parse(readFileSync(join(packageRoot, 'package.json'), 'utf8')) as Interfaces.PJSON;
  return Config.load({ root: __dirname, pjson: { ...pjson, oclif: STANDALONE }, userPlugins: false });
}

/** oclif cannot tell the arguments of an unknown command from its name, and joins all the words with colons. */
function describeUnknownCommand(id: string, { commands, topics }: Config): string {
  const words = id.split(':');
  const isInTopic = topics.some(({ name }) => name === words[0]) && !commands.some(({ id }) => id === words[0]);
  const typed = words.slice(0, isInTopic ? 2 : 1).join(' ');
  const known = [...commands, ...topics].filter(({ hidden }) => !hidden);
  const names = known.map((each) => ('id' in each ? each.id : each.name).replaceAll(':', ' '));
  return `There is no command '${typed}'.${didYouMean(typed, names)} \`aem-identity help\` lists the commands.`;
}
