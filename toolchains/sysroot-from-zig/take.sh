#!/bin/sh -e
# take.sh ZIG TARGET ROOT: puts the headers that Zig has for TARGET into ROOT/usr/include, and the start-up files and stub
# libraries that it makes into ./made. Zig is asked where they are, since its folders change between releases.
zig=$1 target=$2 root=$3
export ZIG_GLOBAL_CACHE_DIR="$PWD/cache" ZIG_LOCAL_CACHE_DIR="$PWD/cache"
mkdir -p "$root/usr/include" made
echo 'int main(void) { return 0; }' >main.c

# In reverse, so that a folder which is searched earlier has the last word.
"$zig" cc -target "$target" -E -v main.c 2>&1 | sed -n '/^#include </,/^End/{/libc\/include/s/^ //p;}' | sed -n '1!G;h;$p' >folders
[ -s folders ]
while IFS= read -r folder; do
  cp -RL "$folder/." "$root/usr/include"
  chmod -R u+w "$root/usr/include"
done <folders

case $target in
*-macos*) "$zig" build-lib -target "$target" -OReleaseFast -fPIC -femit-bin=made/libruntime.a "$4/../compiler_rt.zig" ;;
*)
  "$zig" build-exe -target "$target" -OReleaseSmall -fPIE -fno-compiler-rt -fno-ubsan-rt -lc main.c
  find cache/o \( -name 'lib*.so*' -o -name '*crt1.o' \) -exec cp {} made \;
  ;;
esac
