import type { Brief } from '../../protocol/brief.ts';

export function registriesPrompt({ registries = [] }: Brief): string | undefined {
  if (registries.length === 0) return undefined;
  const list = registries.map(({ type, packages }) => `${type} (${packages?.join(', ') ?? 'every package'})`);
  return (
    `Package managers are set up to read these through a proxy on 127.0.0.1, which logs in for you: ${list.join('; ')}. ` +
    "On disk, lockfiles and package managers' settings have that proxy's address. Git stores the real one, so leave it as it is."
  );
}
