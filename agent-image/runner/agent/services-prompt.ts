import type { Brief } from '../../protocol/brief.ts';

export function servicesPrompt({ services = [] }: Brief): string | undefined {
  if (services.length === 0) return undefined;
  const lines = services.map(
    ({ name, image, port, variables }) =>
      `- ${name} (${image})${port ? ` at localhost:${port}` : ''}${variables ? `, started with ${variables}` : ''}`,
  );
  return [
    'These services run beside you, each in a container of its own. They were started afresh for this step, so data ' +
      'from an earlier one is gone. You cannot read their files or logs. Do not stop one: that ends the step.',
    ...lines,
  ].join('\n');
}
