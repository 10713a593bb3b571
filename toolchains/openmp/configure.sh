# Writes the headers that the OpenMP runtime's own build would make with CMake and Python.
# Usage: sh configure.sh SOURCE_FOLDER, in the folder that gets them.
set -e
from=$1
values='s/@LIBOMP_VERSION_MAJOR@/5/; s/@LIBOMP_VERSION_MINOR@/0/; s/@LIBOMP_VERSION_BUILD@/20140926/
s/@LIBOMP_LIB_FILE@/libomp/; s/@[A-Z_]*@//'

mkdir include
# One header serves the static library and the DLL.
sed -e "$values" -e 's/__declspec(dllimport)//' "$from/include/omp.h.var" >include/omp.h
# Each switch is off unless the command line sets it.
sed -e "$values" "$from/kmp_config.h.cmake" |
  awk '$1 == "#cmakedefine01" { print "#ifndef " $2 "\n#define " $2 " 0\n#endif"; next } { print }' >kmp_config.h

# The catalogue has sections of lines NAME "TEXT". A message's id is its section's number and its own.
awk -v ids=kmp_i18n_id.inc -v texts=kmp_i18n_default.inc '
function close_section() {
  print "kmp_i18n_" kind "_last," >ids
  print ", NULL};" >texts
  sections = sections "{" count ", __kmp_i18n_default_" kind "}, "
}
BEGIN {
  split("prp str fmt msg hnt", kinds)
  print "enum kmp_i18n_id { kmp_i18n_null = 0," >ids
}
/^[ \t]*(#|$)/ { next }
/^-\*-/ {
  if (section) close_section()
  kind = kinds[++section]
  count = 0
  print "kmp_i18n_" kind "_first = " section * 65536 "," >ids
  print "static char const *__kmp_i18n_default_" kind "[] = {NULL" >texts
  next
}
{
  text = substr($0, index($0, "\""))
  if (text !~ /%[0-9]\$/) print lead() text >texts
  else {
    # Windows numbers the arguments of a message in its own way.
    windows = ""
    for (rest = text; match(rest, /%[0-9]\$l?[a-z]/); rest = substr(rest, RSTART + RLENGTH))
      windows = windows substr(rest, 1, RSTART + 1) "!" substr(rest, RSTART + 3, RLENGTH - 3) "!"
    print lead() "\n#ifdef _WIN32\n" windows rest "\n#else\n" text "\n#endif" >texts
  }
}
function lead() {
  if ($0 !~ /^[A-Za-z]/) return ""
  count++
  print "kmp_i18n_" kind "_" $1 ($1 == "OBSOLETE" ? count : "") "," >ids
  return ", "
}
END {
  close_section()
  print "kmp_i18n_xxx_lastest }; typedef enum kmp_i18n_id kmp_i18n_id_t;" >ids
  print "typedef struct kmp_i18n_section { int size; char const **str; } kmp_i18n_section_t;" >texts
  print "typedef struct kmp_i18n_table { int size; kmp_i18n_section_t *sect; } kmp_i18n_table_t;" >texts
  print "static kmp_i18n_section_t __kmp_i18n_sections[] = {{0, NULL}, " sections "{0, NULL}};" >texts
  print "static kmp_i18n_table_t __kmp_i18n_default_table = {" section ", __kmp_i18n_sections};" >texts
}' "$from/i18n/en_US.txt"
