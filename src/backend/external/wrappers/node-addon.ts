import { quote } from "../../../system/shell.ts";
import { sh } from "./library-script.ts";

/**
 * On this machine node-gyp links an addon with Node's functions undefined, which a DLL cannot have. This starts a
 * compiler's wrapper, and gives such a link an import library for those of node.exe's C functions that it calls. An
 * addon ships as one file, so it holds its own C++ library.
 */
export function withNodeImports(wrapper: string, { nm, dlltool }: Record<"nm" | "dlltool", string>): string {
  const imports = sh`before= addon=
for word do [ "$before" = -o ] && case $word in *.node) addon=$word ;; esac; before=$word; done
if [ -n "$addon" ]; then
  { printf 'NAME node.exe\nEXPORTS\n'
    for word do case $word in -*) ;; *.o | *.a) ${quote(nm)} -u "$word" ;; esac; done |
      sed -En 's/^ *U (__imp_)?_?((napi_|node_api_|node_module_|uv_)[a-z0-9_]+)$/\2/p' | sort -u
  } >"$addon.def" && ${quote(dlltool)} -d "$addon.def" -l "$addon.imports.a" || exit
  set -- "$@" "$addon.imports.a" -static-libstdc++
fi
`;
  return wrapper.replace(/^(?:#.*\n)+/, (heading) => heading + imports);
}
