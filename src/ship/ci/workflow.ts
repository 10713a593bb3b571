import { readFileSync } from "node:fs";
import { type Document, parseDocument, Scalar, visit } from "yaml";
import { assetPath } from "../../system/assets.ts";
import { gitlabText, gitlabVariables, type MatrixEntry, type Service } from "./matrix-format.ts";

/** Relative to the repository root. */
export const WORKFLOW_FILES: Record<Service, string> = {
  github: ".github/workflows/crossway.yml",
  gitlab: ".gitlab-ci.yml",
};

export interface WorkflowFacts {
  /** What npm installs Crossway from. */
  spec: string;
  /** Relative to the repository root. */
  projectDir: string;
  /** For `build ci matrix`, where the service asks for the jobs at each run. */
  matrixOptions: string[];
  entries: readonly MatrixEntry[];
}

/** GitHub evaluates `${{` in any value, and only a string inside an expression hides one. */
function githubText(text: string): string {
  // biome-ignore lint/suspicious/noTemplateCurlyInString: it is an expression of GitHub
  return text.replaceAll("${{", () => "${{ '${{' }}");
}

function scalar(text: string, type: Scalar.Type = "QUOTE_DOUBLE"): Scalar {
  return Object.assign(new Scalar(text), { type });
}

function fillGithub(document: Document, { spec, projectDir, matrixOptions }: WorkflowFacts): void {
  document.setIn(["env", "CROSSWAY_PACKAGE"], scalar(githubText(spec)));
  document.setIn(["env", "CROSSWAY_CI_PROJECT_DIR"], scalar(githubText(projectDir)));
  document.setIn(["env", "CROSSWAY_CI_MATRIX_OPTIONS"], scalar(githubText(matrixOptions.join("\n")), "BLOCK_LITERAL"));
}

/** GitLab exports these variables. They are prefixed because a Makefile could pick up a plain TARGET or CONFIG. */
function jobVariables(entry: MatrixEntry): Record<string, string> {
  return Object.fromEntries(
    Object.entries(gitlabVariables(entry)).map(([name, value]) => [`CROSSWAY_CI_${name}`, value]),
  );
}

function fillGitlab(document: Document, { spec, projectDir, entries }: WorkflowFacts): void {
  document.setIn(["variables", "CROSSWAY_PACKAGE"], scalar(gitlabText(spec)));
  document.setIn(["variables", "CROSSWAY_CI_PROJECT_DIR"], scalar(gitlabText(projectDir)));
  const matrix = document.createNode(entries.map(jobVariables));
  visit(matrix, {
    Scalar: (key, node) => {
      if (key === "value") node.type = "QUOTE_DOUBLE";
    },
  });
  document.setIn(["build", "parallel", "matrix"], matrix);
}

/** A template is a valid workflow. The user's words enter it only as the values of variables, never in a script. */
export function formatWorkflow(service: Service, facts: WorkflowFacts): string {
  const document = parseDocument(readFileSync(assetPath("ci", "templates", `${service}.yml`), "utf8"));
  (service === "github" ? fillGithub : fillGitlab)(document, facts);
  return document.toString({ lineWidth: 0, flowCollectionPadding: false });
}
