# Makes a configure script that only writes `libtool`. It runs M4 as Autoconf would, which spares the download of Perl.
set -e
m4=$1 root=$2 share=usr/share
cp -L $share/libtool/build-aux/ltmain.sh $share/misc/config.guess $share/misc/config.sub "$root"
cat >configure.ac <<'END'
AC_INIT([libtool], [1])
LT_INIT([win32-dll])
LT_LANG([C++])
AC_OUTPUT
END
"$m4" --gnu --include=$share/autoconf --reload-state=$share/autoconf/autoconf/autoconf.m4f \
  $share/aclocal/libtool.m4 $share/aclocal/lt*.m4 $share/autoconf/autoconf/trailer.m4 configure.ac >expanded
sed -e 's/[[:space:]]*$//; s/__oline__/0/g; s/@<:@/[/g; s/@:>@/]/g; s/@{:@/(/g; s/@:}@/)/g' \
  -e 's/@S|@/$/g; s/@%:@/#/g; s/@&t@//g' expanded >"$root/configure"
sh -n "$root/configure"
