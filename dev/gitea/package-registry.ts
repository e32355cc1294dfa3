import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import type { Company } from './company.ts';

type Files = Record<string, string>;

const archiver = `
import io, json, sys, tarfile, zipfile
out, files = io.BytesIO(), json.load(sys.stdin)
if sys.argv[1] == 'zip':
    with zipfile.ZipFile(out, 'w') as archive:
        for name, text in files.items(): archive.writestr(name, text)
else:
    with tarfile.open(fileobj=out, mode='w:gz') as archive:
        for name, text in files.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(text.encode())
            archive.addfile(entry, io.BytesIO(text.encode()))
sys.stdout.buffer.write(out.getvalue())`;

const archive = (format: 'zip' | 'tgz', files: Files) =>
  new Uint8Array(execFileSync('python3', ['-c', archiver, format], { input: JSON.stringify(files) }));

/** A company's private packages. The path of each registry follows Gitea's address. */
export class PackageRegistry {
  readonly paths: Record<'npm' | 'pypi' | 'go', string>;
  readonly #company: Company;
  readonly #root: string;

  constructor(company: Company) {
    this.#company = company;
    this.#root = `/api/packages/${company.name}`;
    this.paths = { npm: `${this.#root}/npm/`, pypi: `${this.#root}/pypi/simple`, go: `${this.#root}/go` };
  }

  /** A package that exports "NAME VERSION". */
  async publishNpm(name: string, version = '1.0.0'): Promise<void> {
    const tarball = archive('tgz', {
      'package/package.json': JSON.stringify({ name, version }),
      'package/index.js': `module.exports = '${name} ${version}';\n`,
    });
    const dist = { integrity: `sha512-${createHash('sha512').update(tarball).digest('base64')}` };
    const body = JSON.stringify({
      name,
      'dist-tags': { latest: version },
      versions: { [version]: { name, version, dist } },
      _attachments: { [`${name}-${version}.tgz`]: { data: Buffer.from(tarball).toString('base64') } },
    });
    await this.#send('PUT', `/npm/${encodeURIComponent(name)}`, body);
  }

  /** A wheel whose module has `version`. */
  async publishPython(name: string, version = '1.0.0'): Promise<void> {
    const module = name.replaceAll('-', '_');
    const info = `${module}-${version}.dist-info`;
    const wheel = archive('zip', {
      [`${module}.py`]: `version = '${version}'\n`,
      [`${info}/METADATA`]: `Metadata-Version: 2.1\nName: ${name}\nVersion: ${version}\n`,
      [`${info}/WHEEL`]: 'Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n',
      [`${info}/RECORD`]: `${module}.py,,\n`,
    });
    const form = new FormData();
    form.set('name', name);
    form.set('version', version);
    form.set('sha256_digest', createHash('sha256').update(wheel).digest('hex'));
    form.set('content', new Blob([wheel]), `${module}-${version}-py3-none-any.whl`);
    await this.#send('POST', '/pypi', form);
  }

  /** A module with the package `greet` in a folder. */
  async publishGo(module: string, version = 'v1.0.0'): Promise<void> {
    const files = {
      [`${module}@${version}/go.mod`]: `module ${module}\n`,
      [`${module}@${version}/greet/greet.go`]: 'package greet\n',
    };
    await this.#send('PUT', '/go/upload', archive('zip', files));
  }

  async #send(method: string, path: string, body: RequestInit['body']): Promise<void> {
    const { url, token } = this.#company.admin;
    const response = await fetch(url + this.#root + path, {
      method,
      headers: { authorization: `token ${token}` },
      body,
    });
    if (!response.ok) throw new Error(`${method} ${path}: ${response.status} ${await response.text()}`);
  }
}
