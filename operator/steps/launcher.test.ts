import { expect, test } from 'vitest';
import { anExpedition, aPool, aRepo, aStep } from '../../dev/simulation/fixtures.ts';
import { StepLauncher } from './launcher.ts';

test.for([
  { observedGeneration: 1, status: 'True', why: 'it has not been checked yet.' },
  { observedGeneration: 2, status: 'False', why: 'The host is not allowed.' },
])('no step is started from a pool that was edited after the step took its slot: $why', async (seen) => {
  const { metadata, spec } = aPool();
  const conditions = [{ type: 'Ready', status: seen.status, message: 'The host is not allowed.' }];
  const pool = {
    metadata: { ...metadata, generation: 2 },
    spec,
    status: { observedGeneration: seen.observedGeneration, conditions },
  };

  await expect(new StepLauncher({}, {}, {}).start({ expedition: anExpedition() }, aStep(), pool)).rejects.toMatchObject(
    {
      reason: 'PoolNotReady',
      message: `AgentPool ${metadata.name} is not ready: ${seen.why}`,
    },
  );
});

test('a step that sorts gets its points, and no issue, steering, git credential, MCP server or volume', async () => {
  const created = {};
  const client = {
    get: async () => ({ metadata: {}, data: { ANTHROPIC_API_KEY: btoa('sk-dummy') } }),
    create: async ({ kind }, object) => void Object.assign(created, { [kind]: object }),
  };
  const pool = aPool({ mcpServers: [{ name: 'docs', url: 'http://127.0.0.1:1' }], plugins: ['/opt/plugin'] });
  pool.status = { observedGeneration: pool.metadata.generation, conditions: [{ type: 'Ready', status: 'True' }] };
  const expedition = anExpedition({ prompt: 'The whole task', steer: ['A steering message'] });
  const work = {
    expedition,
    repo: aRepo(),
    connection: { account: { name: 'Bot', email: 'bot@example.com' } },
    records: new Map(),
    context: ['Some mail'],
  };
  const payer = aPool({ budget: { perExpeditionUSD: 7 } });
  const launcher = new StepLauncher(
    { client, pool: () => payer },
    { reserve: async () => {} },
    { image: {}, network: {} },
  );
  await launcher.start(work, aStep({ kind: 'SortRemarks', model: 'sonnet' }), pool);

  expect(Object.keys(created).sort()).toEqual(['ConfigMap', 'Job', 'Secret']);
  expect(JSON.parse(created.ConfigMap.data['brief.json']).limits.budgetUSD).toBe(7);
  expect(Object.keys(JSON.parse(created.Secret.stringData['gateway.json']))).toEqual([
    'version',
    'models',
    'allowance',
    'network',
  ]);
  const { task, custom } = JSON.parse(created.ConfigMap.data['brief.json']);
  expect(task.agent.prompt).toContain('Remarks to sort');
  expect(task.agent.prompt).not.toMatch(/whole task|steering message|Some mail/);
  expect(custom).toEqual({ skills: [], plugins: [], mcpServers: [] });
});
