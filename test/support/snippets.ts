import { execFile } from 'node:child_process';
import { mkdir, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { verificationSnippet } from '../../lib/core/profile/snippets/snippet.ts';
import { OFFLINE_GO, runsWith } from './tools.ts';

const nodeMain = `
import { readFileSync } from 'node:fs';
const results = [];
for (const [index, requests] of JSON.parse(readFileSync('cases.json', 'utf8')).entries()) {
  const { verifyWebhook } = await import('./snippet' + index + '.mjs');
  results.push(requests.map(({ secret, headers, body, given }) => verifyWebhook(secret, headers, Buffer.from(body, 'base64'), ...given)));
}
console.log(JSON.stringify(results));
`;

const pythonMain = `
import base64, importlib, json
print(json.dumps([
    [importlib.import_module(f"snippet{index}").verify_webhook(r["secret"], r["headers"], base64.b64decode(r["body"]), *r["given"])
     for r in requests]
    for index, requests in enumerate(json.load(open("cases.json", encoding="utf-8")))
]))
`;

const goMain = (indexes) => `package main
import ("encoding/json"; "net/http"; "os"; "reflect"; ${indexes.map((index) => `s${index} "check/s${index}"`).join('; ')})
func main() {
  var cases [][]struct { Secret string; Headers map[string]string; Body []byte; Given []string }
  text, _ := os.ReadFile("cases.json")
  json.Unmarshal(text, &cases)
  results := make([][]bool, len(cases))
  for index, verify := range []any{${indexes.map((index) => `s${index}.Verify`)}} {
    for _, request := range cases[index] {
      header := http.Header{}
      for name, value := range request.Headers { header.Set(name, value) }
      values := []reflect.Value{reflect.ValueOf(request.Secret), reflect.ValueOf(header), reflect.ValueOf(request.Body)}
      for _, given := range request.Given { values = append(values, reflect.ValueOf(given)) }
      results[index] = append(results[index], reflect.ValueOf(verify).Call(values)[0].Bool())
    }
  }
  json.NewEncoder(os.Stdout).Encode(results)
}
`;

const RUNNERS = {
  node: {
    snippetFile: (index) => `snippet${index}.mjs`,
    files: () => ({ 'main.mjs': nodeMain }),
    command: [process.execPath, 'main.mjs'],
  },
  python: {
    snippetFile: (index) => `snippet${index}.py`,
    files: () => ({ 'main.py': pythonMain }),
    command: ['python3', 'main.py'],
  },
  go: {
    snippetFile: (index) => `s${index}/verify.go`,
    files: (indexes) => ({ 'main.go': goMain(indexes), 'go.mod': 'module check\ngo 1.18\n' }),
    command: ['go', 'run', '.'],
  },
};

/** Each language of the snippets, and whether its test of `what` is to run. */
export const snippetLanguages = (what) => [
  { language: 'node', available: true },
  { language: 'python', available: runsWith('Python', `the Python snippets ${what}`) },
  { language: 'go', available: runsWith('Go', `the Go snippets ${what}`) },
];

/** Runs each profile's snippet on its requests ({secret, headers, body, given}), in one process. Answers the verdicts. */
export async function runSnippets(language, cases) {
  const { snippetFile, files, command } = RUNNERS[language];
  const inputs = cases.map(({ requests }) =>
    requests.map(({ secret, headers, body, given = [] }) => ({
      secret,
      given,
      headers: Object.fromEntries(Object.entries(headers).map(([name, value]) => [name.toLowerCase(), value])),
      body: Buffer.from(body).toString('base64'),
    })),
  );
  const contents = [
    ['cases.json', JSON.stringify(inputs)],
    ...Object.entries(files([...cases.keys()])),
    ...cases.map(({ profile }, index) => [snippetFile(index), verificationSnippet(profile, language)]),
  ];
  const folder = await mkdtemp(join(tmpdir(), 'hookwright-snippets-'));
  try {
    for (const [name, text] of contents) {
      await mkdir(dirname(join(folder, name)), { recursive: true });
      await writeFile(join(folder, name), text);
    }
    const env = { ...process.env, ...OFFLINE_GO };
    const { stdout } = await promisify(execFile)(command[0], command.slice(1), { cwd: folder, env });
    return JSON.parse(stdout);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
