import * as z from 'zod';
import { cel } from './fields.ts';

const quantityPattern = /^[+]?([0-9]+[.]?[0-9]*|[.][0-9]+)([numkMGTPE]|[KMGTPE]i|[eE][-+]?[0-9]+)?$/;

/** The number that a Kubernetes quantity stands for. NaN for what is none. */
export function amountOf(quantity: string | number | undefined): number {
  const [, digits, suffix = ''] = quantityPattern.exec(String(quantity)) ?? [];
  if (suffix.endsWith('i')) return Number(digits) * 1024 ** ('KMGTPE'.indexOf(suffix.charAt(0)) + 1);
  if (suffix.length !== 1) return Number(`${digits}${suffix}`);
  return Number(`${digits}e${3 * ('num kMGTPE'.indexOf(suffix) - 3)}`);
}

const standard = "['cpu', 'memory', 'ephemeral-storage']";

// These rules are the API server's alone. It lets an unchanged value stay, so a stored one must still be readable.
const amounts = cel(
  z.record(z.string(), z.union([z.int(), z.string().max(32)]).meta({ 'x-kubernetes-int-or-string': true })),
  {
    rule: "self.all(k, k.matches('^(cpu|memory|ephemeral-storage|hugepages-.+|.+/.+)$'))",
    message: 'takes only cpu, memory, ephemeral-storage, hugepages-SIZE and names such as nvidia.com/gpu',
  },
  {
    // The same for every name would cost more than the API server allows.
    rule: `${standard}.all(k, !(k in self) || isQuantity(string(self[k])))`,
    message: 'must hold quantities such as 500m, 2 or 4Gi',
  },
  {
    rule: `${standard}.all(k, !(k in self) || !string(self[k]).matches(k == 'cpu' ? '^-' : '^-|m$|^[1-9][0-9]{0,5}$'))`,
    message: 'must not be negative, and a size takes Mi or M, as a bare number is bytes and m a thousandth of one',
  },
);

const amount = (side: string) => `string(self.${side}[k])`;
const comparable = (side: string) => `k in self.${side} && isQuantity(${amount(side)})`;

const resourcesOf = (side: typeof amounts) =>
  cel(
    z.object({
      requests: side.optional().describe('As in a container.'),
      limits: side.optional().describe('As in a container.'),
    }),
    {
      rule: `!has(self.requests) || !has(self.limits) || !${standard}.exists(k, ${comparable('requests')} && ${comparable('limits')} && quantity(${amount('requests')}).isGreaterThan(quantity(${amount('limits')})))`,
      message: 'a request must not be above its limit',
    },
  );

export const containerResources = resourcesOf(amounts);

/** For the items of a list, where the API server takes the rules only if it knows a bound on their cost. */
export const listedResources = resourcesOf(amounts.meta({ ...amounts.meta(), maxProperties: 16 }));

export type ContainerResources = z.infer<typeof containerResources>;

/** A limit is at most four times its request, which is what many a LimitRange asks. */
export const agentDefaults = { requests: { cpu: '250m', memory: '1Gi' }, limits: { memory: '4Gi' } };
export const sidecarDefaults = { requests: { cpu: '50m', memory: '128Mi' }, limits: { memory: '512Mi' } };

const checkedAmounts = z.partialRecord(
  z.enum(['cpu', 'memory', 'ephemeral-storage']),
  z.union([z.number(), z.string()]).refine((value) => amountOf(value) >= 0, 'must be a quantity such as 500m or 4Gi'),
);

/** For resources that no API server has checked. */
export const checkedResources = z
  .strictObject({ requests: checkedAmounts.optional(), limits: checkedAmounts.optional() })
  .refine(
    ({ requests = {}, limits }: ContainerResources) =>
      !Object.entries(requests).some(([name, request]) => amountOf(request) > amountOf(limits?.[name])),
    'a request must not be above its limit',
  );
