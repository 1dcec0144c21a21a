import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { embeddedClient, startEmbedded } from '../cli/action-client';
import { Operator } from '../cli/operator';
import { writeReport } from '../cli/write-report';

// Each fixture is a completed run of the members portal, during whose hold Carla.Rossi was removed from gold. That of
// format 2 was made in batches of one, so that its index has a sealed part, and keeps only its last checkpoint.
it.each([1, 2, 3, 4])(
  'opens a run that was stored in format %d: its status, its findings and its journal',
  async (format) => {
    const stored: Record<string, string> = JSON.parse(
      readFileSync(join(__dirname, `fixtures/format-${format}.json`), 'utf8'),
    );
    const home = mkdtempSync(join(tmpdir(), 'aem-identity-format-'));
    const runtime = await startEmbedded({ AEM_IDENTITY_HOME: home });
    try {
      const headers = { authorization: `Basic ${Buffer.from(runtime.apiKey).toString('base64')}` };
      for (const [key, body] of Object.entries(stored)) {
        await fetch(`${runtime.stateEndpoint}/containers/${runtime.namespace}/data/${key}`, {
          method: 'PUT',
          headers,
          body,
        });
      }
      const operator = new Operator(embeddedClient(runtime, home));
      const runs = await operator.runs();
      expect(runs).toMatchObject([
        {
          status: 'completed',
          verified: true,
          counts: { usersConverted: 7, membershipsRemoved: 6, namesWithdrawn: 1 },
        },
      ]);

      const { runId, findings } = await operator.status(runs[0]!.runId);
      expect(findings).toContainEqual(
        expect.objectContaining({ code: 'name-withdrawn', id: 'Carla.Rossi', detail: 'gold' }),
      );

      await writeReport(operator, runId, 'csv', join(home, 'run.csv'));
      expect(readFileSync(join(home, 'run.csv'), 'utf8')).toMatch(/^user,kim,.*beta.*,.*members.*,/m);
    } finally {
      await runtime.stop();
      rmSync(home, { recursive: true });
    }
  },
);
