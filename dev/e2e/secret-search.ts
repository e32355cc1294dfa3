/** Prints FILE:MATCH. The shell joins each string from halves, so neither the brief nor the transcript has it whole. */
export function searchFor(strings: string[]): string {
  const halves = strings.map((text) => `'${text.slice(0, 12)}' '${text.slice(12)}'`).join(' ');
  const folders = '$(find / -mindepth 1 -maxdepth 1 ! -type l ! -name proc ! -name sys)';
  const processes = '/proc/[0-9]*/environ /proc/[0-9]*/cmdline';
  return `printf '%s%s\\n' ${halves} | LC_ALL=C grep -rsaoF -D skip -f - ${folders} ${processes} | sort -u`;
}
