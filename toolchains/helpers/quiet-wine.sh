# Without FreeType, Wine prints four lines whenever a program loads user32.dll, and no setting stops it.
# This empties that message in the win32u.so that it is given.
offset=$(grep -abo 'Wine cannot find the FreeType' "$1") || exit 0
printf '\0' | dd of="$1" bs=1 seek="${offset%%:*}" conv=notrunc
