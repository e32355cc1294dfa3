import dns from 'node:dns';
import { expect, test } from 'vitest';
import { controllerSettings, parseOptions, tracingOptions } from './options.ts';

test('flags are parsed, and the rest have defaults', () => {
  expect(parseOptions(['--agent-image=agent', '--namespaces', 'a, b,', '--poll-interval=1m30s'])).toMatchObject({
    'agent-image': 'agent',
    namespaces: ['a', 'b'],
    'poll-interval': 90_000,
    'http-port': 8080,
  });
});

test("steps may reach the operator's own resolvers, unless others are named", ({ onTestFinished }) => {
  const before = dns.getServers();
  onTestFinished(() => dns.setServers(before));
  dns.setServers(['127.0.0.10', '127.0.0.11:5300']);
  const serversWith = (...flags) => controllerSettings(parseOptions(['--agent-image=agent', ...flags]), {}).dnsServers;
  expect([serversWith(), serversWith('--dns-servers=::1')]).toEqual([['127.0.0.10'], ['::1']]);
});

test('the image is required', () => {
  expect(() => parseOptions([])).toThrow('--agent-image: is required');
});

test.each([
  '--workers=0',
  '--http-port=x',
  '--poll-interval=30',
  '--poll-interval=1ms',
  '--lease-renew-deadline=15s',
  '--lease-retry-period=10s',
  '--forge-timeout=0s',
  '--log-level=loud',
  '--typo=1',
  '--dns-servers=kube-dns',
  '--gateway-resources=cpu',
  '--gateway-resources={"limits":{"memory":"1GB"}}',
  '--gateway-resources={"requests":{"cpu":2},"limits":{"cpu":1}}',
])('%s is refused by name', (flag) => {
  expect(() => parseOptions(['--agent-image=agent', flag])).toThrow(flag.split('=')[0]);
});

test('tracing is on only with an endpoint, and a bad setting is refused by name', () => {
  const on = { OTEL_EXPORTER_OTLP_ENDPOINT: 'http://otel:4318' };
  expect(tracingOptions({ OTEL_EXPORTER_OTLP_ENDPOINT: '', OTEL_EXPORTER_OTLP_PROTOCOL: 'grpc' })).toBeUndefined();
  expect(tracingOptions(on)).toEqual({ protocol: 'http/protobuf' });
  expect(() => tracingOptions({ ...on, OTEL_EXPORTER_OTLP_PROTOCOL: 'grpc' })).toThrow('_PROTOCOL: must be http/');
  expect(() => tracingOptions({ OTEL_EXPORTER_OTLP_ENDPOINT: 'otel:4318' })).toThrow('_ENDPOINT: must be an http');
});
