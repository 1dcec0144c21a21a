import { Parser } from '@oclif/core';
import { commandLine } from '../../cli/command-line';
import Plan from '../../cli/commands/plan';
import Repair from '../../cli/commands/repair';

test('repeats a dry run with its run and its exclusions', async () => {
  const argv = ['latest', '--dry-run', '--exclude', 'ann', "o'neil $HOME", '--exclude-from=keep.csv', '--max-rate=0'];
  expect(commandLine(['repair', 'run-1'], await Parser.parse(argv, Repair))).toBe(
    `repair run-1 --exclude ann --exclude 'o'\\''neil $HOME' --exclude-from keep.csv --max-rate 0`,
  );
});

test('leaves out defaults', async () => {
  const parsed = await Parser.parse(['--idp', 'corp', '--include-disabled'], Plan);
  expect(commandLine(['plan', undefined], parsed)).toBe('plan --idp corp --include-disabled');
});
