import { type Mount, mountsOf, type Registry } from '../../protocol/registries.ts';
import { jsonOrUndefined } from '../../protocol/text/json.ts';
import { isIn } from './paths.ts';

/** No link is this long, so text that has no place to cut is passed on. */
const maxHeldCharacters = 256 * 1024;

const jsonLinks = { npm: /("tarball"\s*:\s*)("(?:[^"\\]|\\.)*")/g, pypi: /("url"\s*:\s*)("(?:[^"\\]|\\.)*")/g };
const htmlLink = /(\shref\s*=\s*)(?:"([^"]*)"|'([^']*)'|([^\s"'>]+))/gi;

export interface Page {
  registry: Registry;
  /** Where it was found, after redirects. */
  url: URL;
  isHtml: boolean;
  gatewayUrl: string;
}

/** Leads the links to a registry's own files through the gateway. It streams, since npm's metadata can be 100 MB. */
export async function* rewriteLinks(source: AsyncIterable<Buffer> | Buffer[], page: Page): AsyncGenerator<Buffer> {
  const mounts = mountsOf(page.registry);
  const relink = (link: string) => throughGateway(link, mounts, page);
  const rewrite = (text: string) =>
    page.isHtml
      ? text.replace(htmlLink, (_, name: string, double?: string, single?: string, bare?: string) => {
          return `${name}"${relink(double ?? single ?? bare ?? '')}"`;
        })
      : text.replace(jsonLinks[page.registry.type === 'npm' ? 'npm' : 'pypi'], (all, name: string, value: string) => {
          const link = jsonOrUndefined(value);
          return typeof link === 'string' ? name + JSON.stringify(relink(link)) : all;
        });
  let held = '';
  for await (const chunk of source) {
    // One character for each byte, so that any encoding passes unchanged.
    held += chunk.toString('latin1');
    const cut = held.length > maxHeldCharacters ? held.length : held.lastIndexOf(page.isHtml ? '<' : '}');
    if (cut <= 0) continue;
    yield Buffer.from(rewrite(held.slice(0, cut)), 'latin1');
    held = held.slice(cut);
  }
  yield Buffer.from(rewrite(held), 'latin1');
}

/** A link to anywhere else becomes absolute, and the tool fetches it by itself. */
function throughGateway(link: string, mounts: Mount[], { url, gatewayUrl }: Page): string {
  const target = URL.parse(link, url.href);
  if (!target) return link;
  const address = target.origin + target.pathname;
  for (const mount of mounts) {
    const root = [mount.url, mount.publicUrl].find(
      (root) => address.startsWith(root) && isIn(mount, address.slice(root.length)),
    );
    if (root) return gatewayUrl + mount.path + address.slice(root.length) + target.search + target.hash;
  }
  return URL.canParse(link) ? link : target.href;
}
