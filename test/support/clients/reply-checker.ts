import Ajv, { type ValidateFunction } from 'ajv/dist/2020';

interface Response {
  readonly $ref?: string;
  readonly content?: Record<string, { schema?: object }>;
}

interface OpenApiDocument {
  readonly paths: Record<string, Record<string, { responses: Record<string, Response> }>>;
  readonly components: { responses: Record<string, Response> };
}

interface Reply {
  readonly status: number;
  readonly headers: Headers;
  readonly text: string;
}

const ajv = new Ajv({
  allowUnionTypes: true,
  formats: {
    'date-time': /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(Z|[+-]\d\d:\d\d)$/,
    decimal: true,
    password: true,
    uri: true,
  },
  // A number that is too large for a double is still a number.
  strictNumbers: false,
});

// By the schema's text, since every server of a test file gives the same ones.
const validators = new Map<string, ValidateFunction>();

function faultOfJson(schema: object, text: string): string | undefined {
  const key = JSON.stringify(schema);
  const validate = validators.get(key) ?? ajv.compile(schema);
  validators.set(key, validate);
  if (validate(JSON.parse(text))) return undefined;
  return validate.errors
    ?.map(({ instancePath, message, params }) => `body${instancePath} ${message} ${JSON.stringify(params)}`)
    .join('; ');
}

function faultOf({ content }: Response, { headers, text }: Reply): string | undefined {
  if (!content) return text === '' ? undefined : 'it has a body';
  const [mediaType = ''] = (headers.get('content-type') ?? '').split(';');
  const declared = content[mediaType] ?? content['*/*'];
  if (!declared) return `its media type is '${mediaType}'`;
  const { schema } = declared;
  if (!schema) return undefined;
  const values = mediaType === 'application/x-ndjson' ? text.split('\n').filter(Boolean) : [text];
  return values.map((value) => faultOfJson(schema, value)).find(Boolean);
}

/** Holds a server's replies against its own OpenAPI document. */
export class ReplyChecker {
  /** Null for a server that has none, such as a processor's probes. */
  private document?: OpenApiDocument | null;

  constructor(private readonly url: string) {}

  async load(): Promise<void> {
    if (this.document !== undefined) return;
    const response = await fetch(`${this.url}/openapi.json`, { headers: { connection: 'close' } });
    const text = await response.text();
    if (response.status === 404) this.document = null;
    else if (response.ok) this.document = JSON.parse(text);
    else throw new Error(`GET /openapi.json gave ${response.status}: ${text}`);
  }

  /** Throws if the reply is not one that its route declares. A request that reaches no route passes. */
  check(method: string, path: string, reply: Reply): void {
    const responses = this.responsesOf(method.toLowerCase(), path);
    if (!responses) return;
    const { status } = reply;
    const entry = responses[status] ?? responses[status < 400 ? `${Math.floor(status / 100)}XX` : 'default'];
    const response = entry?.$ref
      ? this.document?.components.responses[entry.$ref.replace(/.*\//, '')]
      : entry;
    const fault = response ? faultOf(response, reply) : 'that status is not listed';
    if (fault) throw new Error(`The ${status} of ${method} ${path} is not as declared: ${fault}`);
  }

  private responsesOf(method: string, path: string): Record<string, Response> | undefined {
    const segments = path.replace(/(?<=.)\/?(\?.*)?$/s, '').split('/');
    const fits = (template: string[]) =>
      template.length === segments.length &&
      template.every((part, index) => part === segments[index] || part.startsWith('{'));
    // `{` sorts after letters, so a word wins over a parameter, as in the router.
    const [match] = Object.entries(this.document?.paths ?? {})
      .filter(([template, operations]) => method in operations && fits(template.split('/')))
      .sort(([a], [b]) => (a < b ? -1 : 1));
    return match?.[1][method]?.responses;
  }
}
