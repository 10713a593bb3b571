import type { Command } from "commander";
import { oneOf } from "./options.ts";

/** Each script calls `build __complete`, so a saved copy stays correct as the project and Crossway change. */
const SCRIPTS = {
  bash: `_crossway() {
  local word paths
  COMPREPLY=()
  {
    read -r paths
    while IFS= read -r word; do COMPREPLY+=("$word"); done
  } < <("$1" __complete bash "@{COMP_LINE:0:COMP_POINT}" "$2" 2>/dev/null)
  case $paths in
  files) compopt -o default 2>/dev/null ;;
  folders) compopt -o dirnames 2>/dev/null ;;
  esac
  return 0
}
complete -F _crossway build crossway
`,
  zsh: `#compdef build crossway
_crossway() {
  local -a answer offers
  answer=("@{(@f)$("$words[1]" __complete zsh "$words[1,CURRENT-1] $QIPREFIX$PREFIX" 2>/dev/null)}")
  offers=("@{(@)answer[2,-1]}")
  (( $#offers )) && _describe build offers -M 'm:{a-zA-Z}={A-Za-z}' && return
  [[ $answer[1] == (files|folders) ]] && compset -P '--[^=]#='
  case $answer[1] in
  files) _files ;;
  folders) _files -/ ;;
  *) return 1 ;;
  esac
}
if [[ $zsh_eval_context[-1] == loadautofunc ]]; then
  _crossway "$@"
else
  (( $+functions[compdef] )) || { autoload -Uz compinit && compinit; }
  compdef _crossway build crossway
fi
`,
  fish: String.raw`function __crossway_complete
    set -l words (commandline -opc)
    set -l answer ($words[1] __complete fish (commandline -pc | string collect) 2>/dev/null)
    switch "$answer[1]"
        case files
            __fish_complete_path (commandline -ct)
        case folders
            __fish_complete_directories (commandline -ct)
    end
    set -e answer[1]
    string join \n -- $answer
end
complete -c build -f -a '(__crossway_complete)'
complete -c crossway -f -a '(__crossway_complete)'
`,
};

const SHELLS = ["bash", "zsh", "fish"] as const;

const EXAMPLES = `
Examples:
  eval "$(build completion bash)"    # in ~/.bashrc
  eval "$(build completion zsh)"     # in ~/.zshrc
  build completion fish | source     # in ~/.config/fish/config.fish`;

export function addCompletion(program: Command): void {
  program
    .command("completion")
    .description("print a script that completes commands and names")
    .argument("<shell>", SHELLS.join(", "), oneOf(SHELLS))
    .addHelpText("after", EXAMPLES)
    .action((shell: (typeof SHELLS)[number]) => void process.stdout.write(SCRIPTS[shell].replaceAll("@{", "${")));
}
