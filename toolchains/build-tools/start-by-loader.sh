# patchelf may break a program that is not position independent. So each one moves out of the reach of `bind`, and a
# script in its place starts it through the package's loader.
set -e
lib=$1 loader=$2
mkdir unbound
find usr -type f -perm -u+x ! -name '*.so*' ! -name patchelf | while read -r file; do
  case $(od -An -tx1 -N18 "$file" | tr -d ' \n') in 7f454c46*0200) ;; *) continue ;; esac
  grep -qF "$loader" "$file" || continue
  moved=unbound/$(printf %s "$file" | tr -c 'A-Za-z0-9.' -)
  mv "$file" "$moved"
  cat >"$file" <<END
#!/bin/sh
root=\$(readlink -f "\$0") && root=\${root%/"$file"}
exec "\$root/$lib/$loader" --library-path '\$ORIGIN/../$lib:\$ORIGIN/../usr/lib' --argv0 "\$0" "\$root/$moved" "\$@"
END
  chmod +x "$file"
done
