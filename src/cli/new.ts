import type { Command } from "commander";
import { addToProject, createScript } from "../commands/scaffold/add.ts";
import { createProject } from "../commands/scaffold/init.ts";
import { addScaffoldAction, withLanguage, withTemplateOptions } from "./init.ts";

export function addNew(program: Command): void {
  const parent = program
    .command("new")
    .description("add a project, file, source and header pair, script or test")
    .addHelpText("after", "\nExample:\n  build new pair parser --public");
  const subcommand = (name: string, description: string): Command =>
    parent.command(`${name} <name>`).description(description);

  const project = withTemplateOptions(subcommand("project", "a project in a new folder"));
  addScaffoldAction(project, "build new project demo --lang c++", (options) =>
    createProject(project.args[0] ?? "", options),
  );

  const part = (what: "file" | "pair" | "test", description: string, example: string): void => {
    const command = withLanguage(subcommand(what, description), "the project's");
    if (what === "pair") command.option("--public", "put the header in include/");
    if (what !== "test") command.option("--product <name>", "the product that it belongs to");
    addScaffoldAction(command, `build new ${what} ${example}`, (options, context) =>
      addToProject(what, command.args[0] ?? "", options, context),
    );
  };
  part("file", "a source or a header", "util.c");
  part("pair", "a source and its header", "parser --public");
  part("test", "a test program", "parses");

  const script = withLanguage(subcommand("script", "one source file that runs from a shell"), "c", ["c", "c++"]);
  addScaffoldAction(script, "build new script count.cpp", (options) => createScript(script.args[0] ?? "", options));
}
